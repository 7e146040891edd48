// Keeps a Bokeh session open: it notices a dead socket, and opens a new session until one holds.
const PING = 3000, SILENCE = 10_000, TRANSFER = 60_000  // ms
const LOST = "The connection is lost, so these numbers are stale. Reconnecting… Your moves are kept."
const NO_SOCKET = "The server answers, but its live connection does not open. Most likely it does not allow this " +
  `address: start it with --allow-websocket-origin ${location.host}. Or a proxy blocks WebSockets. Still trying…`

const pause = (ms) => new Promise((done) => setTimeout(done, ms))

function showConnection(text) {
  fill($("#connection"), text)
  $("#connection").hidden = !text
  document.body.classList.toggle("stale", Boolean(text))
  if (text) document.body.dataset.phase = "waiting"
}

// The page is the only source of tokens. Null if the server does not answer.
async function newToken() {
  try {
    const page = await fetch(location.pathname, {cache: "no-store", signal: AbortSignal.timeout(SILENCE)})
    return (await page.text()).match(/data-token="([^"]+)"/)[1]
  } catch {
    return null
  }
}

// Resolves when the session has ended, with whether it ever opened.
async function runSession(token) {
  const connection = internals.connect(`${location.origin.replace("http", "ws")}${location.pathname}/ws`, token)
  const session = await Promise.race([connection.session, pause(SILENCE)])
  if (session) await talk(session.document, connection.socket)
  channel.post = null
  connection.close()
  return Boolean(session)
}

function talk(doc, socket) {
  return new Promise((end) => {
    let heard = true, unanswered = 0
    const post = (message) => internals.send(doc, "nrcal", JSON.stringify(message))
    const listen = (text) => {
      heard = true
      receive(JSON.parse(text))
    }
    // After a sleep or on bad Wi-Fi a socket can be dead without closing.
    const watch = setInterval(() => {
      unanswered = heard ? 0 : unanswered + PING
      if (unanswered > ($("#alert").dataset.kind === "busy" ? TRANSFER : SILENCE)) return stop()
      if (!heard) post({action: "ping"})
      heard = false
    }, PING)
    function stop() {
      clearInterval(watch)
      doc.remove_on_message("nrcal", listen)
      end()
    }
    doc.on_message("nrcal", listen)
    socket.addEventListener("close", stop)
    showConnection("")
    resume(post)
  })
}

async function stayConnected() {
  while (!figure(0)) await pause(10)
  let token = document.body.dataset.token, failures = 0, refusals = 0
  while (true) {
    const opened = token !== null && await runSession(token)
    failures = opened ? 0 : failures + 1
    refusals = opened || token === null ? 0 : refusals + 1
    showConnection(refusals > (channel.turn ? 1 : 0) ? NO_SOCKET : LOST)
    if ($("#alert").dataset.kind === "busy") showAlert(["The connection was lost on the way. Try that again."])
    await pause(Math.min(300 * 2 ** failures, 5000) * (0.5 + Math.random()))  // so that a hall does not return at once
    token = await newToken()
  }
}

stayConnected()
addEventListener("pagehide", () => channel.post?.({action: "leave"}))
addEventListener("pageshow", (event) => event.persisted && location.reload())
