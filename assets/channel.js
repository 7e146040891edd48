// Talking to the server. One change is in flight at a time; moves made meanwhile merge into the next.
const $ = (selector, root = document) => root.querySelector(selector)
const $$ = (selector, root = document) => [...root.querySelectorAll(selector)]

// Whether a target was last given another value. It remembers this one.
const given = new WeakMap()
function differs(target, value) {
  const text = JSON.stringify(value)
  return given.get(target) !== text && given.set(target, text)
}

const PATIENCE = 300  // ms to wait for an answer before sending a newer change anyway
const handlers = {}  // by the type of message
const channel = {post: null, turn: 0, queue: [{action: "ready"}], timer: null}

// Whether a message answers the visitor's very last change.
const isCurrent = (message) => message.turn === channel.turn && channel.queue.length === 0

function flush() {
  clearTimeout(channel.timer)
  channel.timer = null
  if (!channel.post || channel.queue.length === 0) return
  for (const message of channel.queue.splice(0)) channel.post({...message, turn: ++channel.turn})
  channel.timer = setTimeout(flush, PATIENCE)
}

function change(message) {
  if (channel.post) dismissAlert()
  const last = channel.queue.at(-1)
  if (message.action === "set" && last?.action === "set") Object.assign(last.values, message.values)
  else channel.queue.push(message)
  document.body.dataset.phase = "waiting"
  if (channel.timer === null) flush()
}

// For requests that leave the state alone. They follow any change that is still held back.
function ask(message) {
  flush()
  channel.post?.(message)
}

document.addEventListener("nrcal:connected", async ({detail}) => {
  while (!figure(0)) await new Promise((next) => setTimeout(next, 10))
  channel.post = detail
  flush()
})
document.addEventListener("nrcal:message", ({detail: message}) => {
  handlers[message.type](message)
  if (message.cards && message.turn === channel.turn) flush()
})
addEventListener("pagehide", () => channel.post?.({action: "leave"}))
addEventListener("pageshow", (event) => event.persisted && location.reload())
