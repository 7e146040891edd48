// The only script that knows Panel. It relays messages as events on the document.
export function render({model}) {
  model.on("msg:custom", (message) => {
    document.dispatchEvent(new CustomEvent("nrcal:message", {detail: message}))
  })
  model.document.on_event("connection_lost", () => document.dispatchEvent(new CustomEvent("nrcal:lost")))
  document.dispatchEvent(new CustomEvent("nrcal:connected", {detail: (message) => model.send_msg(message)}))
}
