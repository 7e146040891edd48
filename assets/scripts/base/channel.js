// The seam between the page and its source of frames, of which it knows nothing.
// One change is in flight at a time, and moves made meanwhile merge into the next.
/** @import {Change, Line, Message, Post, Request} from "nrcal/messages" */
import {dismissAlert, isBusy, showAlert} from "nrcal/base/alert.js"

const PATIENCE = 300  // ms to wait for an answer before sending a newer change anyway

const KEPT = `nrcal-kept ${location.pathname}`

// Only after a reload. Someone else's link, opened in this tab, must not get this visitor's curve.
function keptBeforeReload() {
  const [visit] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"))
  try {
    return visit?.type === "reload" ? JSON.parse(sessionStorage.getItem(KEPT) ?? "null") : null
  } catch {
    return null  // storage is switched off
  }
}

addEventListener("pagehide", () => {
  try {
    sessionStorage.setItem(KEPT, JSON.stringify(confirmed.kept))
  } catch { /* as above; the page then says that the curve is missing */ }
})

/** @type {Post | null} */
let post = null
/** @type {Change[]} */
const queue = []
/** The changes that the source has not confirmed. @type {(Change & {turn: number})[]} */
let sent = []
/** The source's last word on the state. @type {{query: string, kept: unknown}} */
const confirmed = {query: location.search, kept: keptBeforeReload()}
let turn = 0, timer = 0

/** @type {Record<string, ((message: any) => void)[]>} */
const listeners = {}

/**
 * Listen for a type of message, or for a change that is held back because the line is closed.
 * @template {Message["type"] | "held_back"} Type
 * @param {Type} type
 * @param {(message: Extract<Message, {type: Type}>) => void} listener
 */
export function on(type, listener) {
  (listeners[type] ??= []).push(listener)
}

/** @param {Message | {type: "held_back"}} message */
const tell = (message) => listeners[message.type]?.forEach((listener) => listener(message))

export const isOpen = () => post !== null

/** Whether a message answers the visitor's very last change. @param {{turn: number}} message */
export const isCurrent = (message) => message.turn === turn && queue.length === 0

function flush() {
  clearTimeout(timer)
  timer = 0
  if (!post || queue.length === 0) return
  for (const message of queue.splice(0)) {
    const numbered = {...message, turn: ++turn}
    sent.push(numbered)
    post(numbered)
  }
  timer = setTimeout(flush, PATIENCE)
}

/** @param {Change} message */
export function change(message) {
  if (post && !isBusy()) dismissAlert()
  const last = queue.at(-1)
  if (message.action === "set" && last?.action === "set") Object.assign(last.values, message.values)
  else queue.push(message)
  document.body.dataset.phase = "waiting"
  if (!post) tell({type: "held_back"})
  else if (!timer) flush()
}

/** @type {(name: string, text: string) => void} */
export const set = (name, text) => change({action: "set", values: {[name]: text}})

export const sayOffline = () => showAlert(["The model cannot be reached just now. Try that again in a moment."])

/** A request follows any change that is still held back. @param {Request} message */
export function ask(message) {
  if (!post) return sayOffline()
  flush()
  post(message)
}

// The link to what the controls show. Null while a button's effect is unknown, as only the source can tell it.
export function currentQuery() {
  const pending = [...sent, ...queue].filter(({action}) => action !== "ready")
  if (pending.length === 0) return confirmed.query
  const query = new URLSearchParams(confirmed.query)
  for (const message of pending) {
    if (message.action !== "set") return null
    for (const [name, text] of Object.entries(message.values)) query.set(name, text)
  }
  return `?${query}`
}

/** @type {Line} */
export const line = {
  // A new session starts from the last confirmed state, and gets every change made since.
  open(newPost) {
    queue.unshift({action: "ready", ...confirmed}, ...sent.splice(0).filter(({action}) => action !== "ready"))
    post = newPost
    flush()
  },

  close() {
    post = null
  },

  receive(message) {
    if (message.type === "state") {
      confirmed.query = message.query
      confirmed.kept = message.kept ?? confirmed.kept
      sent = sent.filter((one) => one.turn > message.turn)
    }
    tell(message)
    if (message.type === "frame" && "cards" in message && message.turn === turn) flush()
  },
}
