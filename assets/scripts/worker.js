// Runs Python off the page's thread. It fetches nothing: the page hands it every file, as a page on disk may not fetch.
/** @typedef {Map<string, Uint8Array<ArrayBuffer>>} Files */

const SITE = "/site"
const LOCK = {info: {python: "3.14.2", abi_version: "2026_0"}, packages: {}}

/** @type {Record<string, (chunks: string[]) => void>} */
const arrived = {}
/** @param {string} name */
const archive = (name) => new Promise((resolve) => { arrived[name] = resolve }).then(unpacked)
const archives = {python: archive("python"), packages: archive("packages"), nrcal: archive("nrcal")}

/** @param {string} text */
function decoded(text) {
  if ("fromBase64" in Uint8Array) return /** @type {any} */ (Uint8Array).fromBase64(text)
  const letters = atob(text), bytes = new Uint8Array(letters.length)
  for (let index = 0; index < letters.length; index++) bytes[index] = letters.charCodeAt(index)
  return bytes
}

/** widgets/bundle/packing.py has the format. @type {(chunks: string[]) => Promise<Files>} */
async function unpacked(chunks) {
  const stream = new Blob(chunks.map(decoded)).stream().pipeThrough(new DecompressionStream("gzip"))
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer())
  let end = bytes.indexOf(10) + 1
  /** @type {[string, number][]} */
  const index = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)))
  return new Map(index.map(([name, size]) => [name, bytes.subarray(end, end += size)]))
}

/** What one of Pyodide's two modules exports. A host's security policy may forbid importing it from memory. @param {BufferSource | undefined} source */
function exportOf(source) {
  const body = new TextDecoder().decode(source).replaceAll("import.meta.url", "location.href")
    .replace(/export default (\w+);\s*$/, "return $1").replace(/export\{(\w+) as loadPyodide,.*\};/, "return $1")
  return new Function(`"use strict"; ${body}`)()
}

async function startedPython() {
  const files = await archives.python
  globalThis.fetch = async (url) => new Response(files.get(String(url).split("/").at(-1) ?? ""), {headers: {"Content-Type": "application/wasm"}})
  await WebAssembly.compile(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]))  // Pyodide would wait for ever where this is forbidden
  const options = {indexURL: "https://nrcal.invalid/", lockFileContents: LOCK, createPyodideModule: exportOf(files.get("pyodide.asm.mjs"))}
  const python = await exportOf(files.get("pyodide.mjs"))(options)
  files.clear()
  for (const others of [await archives.packages, await archives.nrcal]) {
    for (const [name, data] of others) {
      python.FS.mkdirTree(`${SITE}/${name}`.replace(/\/[^/]*$/, ""))
      python.FS.writeFile(`${SITE}/${name}`, data, {canOwn: true})
    }
  }
  python.runPython(`import sys; sys.path.insert(0, "${SITE}"); sys.dont_write_bytecode = True`)
  return python
}

/** @type {any} */
let python
/** @type {any} */
let host
let timer = 0, isQueued = false

/** Python's state is unknown after a fault that reaches this far, so the page starts another worker. @param {unknown} fault */
const giveUp = (fault) => postMessage({failed: String(fault).trim().split("\n").at(-1)})

// A message to itself lets the page's messages in between two turns, without a timer's least delay.
const {port1, port2} = new MessageChannel()
function turnSoon() {
  clearTimeout(timer)
  if (!isQueued) port2.postMessage(null)
  isQueued = true
}
port1.onmessage = () => {
  isQueued = false
  try {
    const seconds = host.advance()
    if (seconds === 0) turnSoon()
    else if (seconds) timer = setTimeout(turnSoon, 1000 * seconds)
    else postMessage({idle: python._module.HEAP8.length})
  } catch (fault) {
    giveUp(fault)
  }
}

onmessage = ({data}) => {
  if (typeof data !== "string") return arrived[data.name](data.chunks)
  try {
    host.receive(data)
    turnSoon()
  } catch (fault) {
    giveUp(fault)
  }
}

startedPython().then((started) => {
  python = started
  host = python.pyimport("widgets.browser.host").Host((/** @type {string} */ text) => postMessage(text), SITE)
  postMessage({ready: true})
}).catch(giveUp)
