// Frames from a server. It keeps a Bokeh session open: it notices a dead socket, and opens a new session until one holds.
/** @import {Line, Post} from "nrcal/messages" */
import {isBusy, showAlert} from "nrcal/base/alert.js"
import {connect, send} from "nrcal/base/bokeh_internals.js"
import {$, pause} from "nrcal/base/dom.js"
import {fill} from "nrcal/base/text.js"

const PING = 3000, SILENCE = 10_000, TRANSFER = 60_000  // ms
const LOST = "The connection is lost, so these numbers are stale. Reconnecting… Your moves are kept."
const FULL = "The server is full. This page connects as soon as there is room, and your moves are kept."
const NO_SOCKET = "The server answers, but its live connection does not open. Most likely it does not allow this " +
  `address: start it with --allow-websocket-origin ${location.host}. Or a proxy blocks WebSockets. Still trying…`

/** @param {string} text */
function showConnection(text) {
  fill($("#connection"), text)
  $("#connection").hidden = !text
  document.body.classList.toggle("stale", Boolean(text))
  if (text) document.body.dataset.phase = "waiting"
}

// The page is the only source of tokens. There is none if the server does not answer, or is full.
async function askForToken() {
  try {
    const page = await fetch(location.pathname, {cache: "no-store", signal: AbortSignal.timeout(SILENCE)})
    return {token: (await page.text()).match(/data-token="([^"]+)"/)?.[1], isFull: page.headers.has("Nrcal-Full")}
  } catch {
    return {token: undefined, isFull: false}
  }
}

/**
 * Resolves when the session has ended, with whether it ever opened.
 * @param {Line} line
 * @param {string} token
 */
async function runSession(line, token) {
  const connection = connect(`${location.origin.replace("http", "ws")}${location.pathname}/ws`, token)
  const session = await Promise.race([connection.session, pause(SILENCE)])
  if (session) await talk(line, session.document, connection.socket)
  line.close()
  connection.close()
  return Boolean(session)
}

/** @type {(line: Line, doc: any, socket: WebSocket) => Promise<void>} */
function talk(line, doc, socket) {
  return new Promise((end) => {
    let heard = true, unanswered = 0
    /** @type {Post} */
    const post = (message) => send(doc, "nrcal", JSON.stringify(message))
    const leave = () => post({action: "leave"})
    /** @param {string} text */
    const listen = (text) => {
      heard = true
      line.receive(JSON.parse(text))
    }
    // After a sleep or on bad Wi-Fi a socket can be dead without closing.
    const watch = setInterval(() => {
      unanswered = heard ? 0 : unanswered + PING
      if (unanswered > (isBusy() ? TRANSFER : SILENCE)) return stop()
      if (!heard) post({action: "ping"})
      heard = false
    }, PING)
    function stop() {
      clearInterval(watch)
      doc.remove_on_message("nrcal", listen)
      removeEventListener("pagehide", leave)
      end()
    }
    doc.on_message("nrcal", listen)
    socket.addEventListener("close", stop)
    addEventListener("pagehide", leave)
    showConnection("")
    line.open(post)
  })
}

/** @param {Line} line */
export async function stayConnected(line) {
  addEventListener("pageshow", (event) => event.persisted && location.reload())
  let token = document.body.dataset.token, failures = 0, refusals = 0, hasOpened = false, isFull = false
  while (true) {
    const opened = token !== undefined && await runSession(line, token)
    hasOpened ||= opened
    failures = opened ? 0 : failures + 1
    refusals = opened || token === undefined ? 0 : refusals + 1
    showConnection(isFull ? FULL : refusals > (hasOpened ? 1 : 0) ? NO_SOCKET : LOST)
    if (isBusy()) showAlert(["The connection was lost on the way. Try that again."])
    await pause(Math.min(300 * 2 ** failures, 5000) * (0.5 + Math.random()))  // so that a hall does not return at once
    const answer = await askForToken()
    token = answer.token
    isFull = answer.isFull
  }
}
