// All that the page relies on beyond Bokeh's public interface. docs/architecture.md says what for.

/** @type {(name: string, values?: object) => any} */
export const model = (name, values = {}) => new (Bokeh.Models[name] ?? Bokeh.require("base").default_resolver.get(name))(values)

// Once its script has loaded.
export const mathjax = () => Bokeh.require("models/text/mathjax/index")

/**
 * `session` resolves to null if the socket does not open.
 * @param {string} url
 * @param {string} token
 * @returns {{session: Promise<any>, socket: WebSocket, close: () => void}}
 */
export function connect(url, token) {
  const connection = new (Bokeh.require("client/connection").ClientConnection)(url, token)
  const session = connection.connect().catch(() => null), socket = connection.socket
  function close() {
    connection.closed_permanently = true  // or Bokeh would knock at a session that the server may have forgotten
    socket?.close()
  }
  return {session, socket, close}
}

/** @type {(doc: any, kind: string, text: string) => void} */
export function send(doc, kind, text) {
  doc._trigger_on_change(new (Bokeh.require("document/events").MessageSentEvent)(doc, kind, text))
}
