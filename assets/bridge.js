// The only script that knows Panel. It relays messages as events on the document.
// They travel as JSON text, which costs the server far less than Bokeh's own encoding.
export function render({model}) {
  const announce = (name, detail) => document.dispatchEvent(new CustomEvent(`nrcal:${name}`, {detail}))
  model.on("msg:custom", (text) => announce("message", JSON.parse(text)))
  model.document.on_event("connection_lost", () => announce("lost"))
  announce("connected", (message) => model.send_msg(JSON.stringify(message)))
}
