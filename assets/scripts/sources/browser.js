// Frames from the model itself, in a worker. Recorded frames stand in until it has loaded, and for good if it cannot.
/** @import {Frame, Line, Message, Post, Progress} from "nrcal/messages" */
import {showAlert} from "nrcal/base/alert.js"
import {on} from "nrcal/base/channel.js"
import {$, field} from "nrcal/base/dom.js"
import {fill} from "nrcal/base/text.js"
import {contentOf, play, playWhileExact} from "nrcal/sources/recording.js"

/** @type {{worker: string, source: string, archives: Record<string, string[]>}} */
const live = JSON.parse($("#catalogue").textContent).live
const SILENCE = 90_000  // ms without a word from a worker that has work
const FETCHING = 0.7  // of the progress bar
const TOO_HEAVY = "The model has stopped twice at this setting, which may need more memory than the browser gives it. Change a setting to go on."

/** @type {(text: string, done?: number) => void} */
function showLoading(text, done = FETCHING) {
  $("#loading").hidden = !text
  fill($("#loading span"), text)
  field("#loading progress").value = String(done)
}

// They are kept, so that a new worker needs no network.
function fetchedArchives() {
  const count = Object.values(live.archives).flat().length
  let done = 0
  /** @param {string} file */
  const chunk = (file) => contentOf(file).finally(() => {
    showLoading(++done < count ? `Loading the model: ${Math.round(100 * done / count)}%` : "Starting the model…", FETCHING * done / count)
  })
  showLoading("Loading the model…", 0)
  return Object.entries(live.archives).map(async ([name, files]) => ({name, chunks: await Promise.all(files.map(chunk))}))
}

// A host's security policy may allow only its own files, and a page on disk only a data: address.
function newWorker() {
  const isServed = location.protocol.startsWith("http") && origin !== "null"
  return new Worker(isServed ? live.worker : `data:text/javascript,${encodeURIComponent(live.source)}`, {type: "module"})
}

/** @type {(archives: Promise<unknown>[]) => Promise<Worker>} */
const started = (archives) => new Promise((resolve, reject) => {
  const worker = newWorker()
  /** @param {Error} fault */
  const fail = (fault) => {
    worker.terminate()
    reject(fault)
  }
  for (const archive of archives) archive.then((one) => worker.postMessage(one), fail)
  Promise.allSettled(archives).then(() => setTimeout(() => worker.onmessage === listen && fail(new Error("It took too long.")), SILENCE))
  /** @param {MessageEvent} event */
  const listen = ({data}) => data.ready ? resolve(worker) : fail(new Error(data.failed))
  worker.onmessage = listen
  worker.onerror = (event) => fail(new Error(event.message || "The browser did not run its worker."))
})

/**
 * Resolves once the worker has failed, with whether it had finished any work.
 * @param {Line} line
 * @param {Worker} worker
 * @param {boolean} isShown Whether the state's last frame is on the screen already. Rougher ones would then flicker.
 * @returns {Promise<boolean>}
 */
const talk = (line, worker, isShown) => new Promise((end) => {
  let quietTurn = 0, watchdog = 0, hasWorked = false
  /** @type {Frame | Progress | undefined} */
  let held
  function stop() {
    clearTimeout(watchdog)
    worker.terminate()
    line.close()
    line.receive({type: "stopped"})
    end(hasWorked)
  }
  function watch() {
    clearTimeout(watchdog)
    watchdog = setTimeout(stop, SILENCE)
  }
  /** @param {Message} message */
  function receive(message) {
    if (message.type !== "frame" || message.turn !== quietTurn) return line.receive(message)
    held = {...held, ...message}
    if (message.progress === null) line.receive(held)
  }
  worker.onerror = stop
  worker.onmessage = ({data}) => {
    if (typeof data === "string") {
      watch()
      return receive(JSON.parse(data))
    }
    if (data.failed) return stop()
    clearTimeout(watchdog)
    hasWorked = true
    document.body.dataset.heap = data.idle
  }
  /** @type {Post} */
  const post = (message) => {
    if (message.action === "stop") {
      hasWorked = true  // the visitor has ended it, and not the setting
      return stop()
    }
    if (message.action === "ready" && isShown) quietTurn = message.turn
    watch()
    worker.postMessage(JSON.stringify(message))
  }
  showLoading("")
  document.body.dataset.model = "live"
  line.open(post)
})

/** @param {Line} line */
export async function runInBrowser(line) {
  const opening = playWhileExact(line)
  let resume = () => {}
  on("held_back", () => resume())
  try {
    await opening.first  // the first plots need not share the network with the model
    const archives = fetchedArchives()
    let worker = await started(archives), isShown = await opening.stop()
    for (let stops = 0; ; isShown = false) {
      stops = await talk(line, worker, isShown) ? 1 : stops + 1
      document.body.dataset.model = "restarting"
      document.body.dataset.phase = "waiting"
      if (stops > 1) {
        showAlert([TOO_HEAVY])
        await new Promise((next) => { resume = () => next(null) })
      }
      showLoading("Restarting the model with your settings…")
      worker = await started(archives)
    }
  } catch (fault) {
    await opening.stop()
    showLoading("")
    document.body.dataset.model = "failed"
    document.body.classList.add("recorded")
    fill($("#no-model"), `The model could not start in this browser, so only the recorded course works. ${/** @type {Error} */ (fault).message}`)
    play(line)
  }
}
