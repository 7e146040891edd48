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
// `query` is the server's last word on the state, and `sent` holds the changes that it has not confirmed.
const channel = {post: null, turn: 0, queue: [], sent: [], timer: null, query: location.search, kept: null}

// Whether a message answers the visitor's very last change.
const isCurrent = (message) => message.turn === channel.turn && channel.queue.length === 0

function flush() {
  clearTimeout(channel.timer)
  channel.timer = null
  if (!channel.post || channel.queue.length === 0) return
  for (const message of channel.queue.splice(0)) {
    channel.sent.push({...message, turn: ++channel.turn})
    channel.post(channel.sent.at(-1))
  }
  channel.timer = setTimeout(flush, PATIENCE)
}

function change(message) {
  if (channel.post) dismissAlert()
  const last = channel.queue.at(-1)
  if (message.action === "set" && last?.action === "set") Object.assign(last.values, message.values)
  else channel.queue.push(message)
  document.body.dataset.phase = "waiting"
  if (!channel.post) writeAddressSoon()
  else if (channel.timer === null) flush()
}

// For requests that leave the state alone. They follow any change that is still held back.
function ask(message) {
  if (!channel.post) return showAlert(["That needs the server. Try again once the page has reconnected."])
  flush()
  channel.post(message)
}

function receive(message) {
  if (message.type === "state") {
    channel.query = message.query
    channel.kept = message.kept ?? channel.kept
    channel.sent = channel.sent.filter(({turn}) => turn > message.turn)
  }
  handlers[message.type]?.(message)
  if (message.cards && message.turn === channel.turn) flush()
}

// A new session starts from the last confirmed state, and gets every change made since.
function resume(post) {
  const unconfirmed = channel.sent.splice(0).filter(({action}) => action !== "ready")
  channel.queue.unshift({action: "ready", query: channel.query, kept: channel.kept}, ...unconfirmed)
  channel.post = post
  flush()
}

// The link to what the controls show. Null while a button's effect is unknown, as only the server can tell it.
function currentQuery() {
  const pending = [...channel.sent, ...channel.queue].filter(({action}) => action !== "ready")
  if (pending.some(({action}) => action !== "set")) return null
  if (pending.length === 0) return channel.query
  const query = new URLSearchParams(channel.query)
  for (const [name, text] of pending.flatMap(({values}) => Object.entries(values))) query.set(name, text)
  return `?${query}`
}
