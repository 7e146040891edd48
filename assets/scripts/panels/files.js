// Files in and out.
import {dismissAlert, showAlert, showsError} from "nrcal/base/alert.js"
import {ask, currentQuery, isOpen, on, sayOffline} from "nrcal/base/channel.js"
import {$, $$, buttonActions, download, field, fields, onAny} from "nrcal/base/dom.js"
import {values} from "nrcal/panels/controls.js"
import {writeAddress} from "nrcal/panels/history.js"
import {asShown} from "nrcal/plots/plots.js"

const SIZE_LIMIT = Number(document.body.dataset.sizeLimit)
const PIECE = 2 ** 18

/** @type {(blob: Blob) => Promise<string>} */
const base64 = (blob) => new Promise((resolve, reject) => {
  const reader = new FileReader()
  reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "")
  reader.onerror = reject
  reader.readAsDataURL(blob)
})

/** @param {string} what */
export const repairs = (what) => field(`[data-repair=${what}]`)?.checked ?? true

let uploading = false, isCancelled = false

/** @type {(what: string, inputs: HTMLInputElement[]) => Promise<void>} */
async function upload(what, inputs) {
  if (uploading) return
  if (!isOpen()) return sayOffline()
  const files = inputs.flatMap((input) => [...input.files ?? []])
  const large = files.find((file) => file.size > SIZE_LIMIT)
  if (files.length === 0) return showAlert(["Choose a file first."])
  if (large) {
    const size = (large.size / 1e6).toFixed(1)
    showAlert([`${large.name}: the file has ${size} MB, and the limit is ${SIZE_LIMIT / 1e6} MB.`])
  } else {
    uploading = true
    isCancelled = false
    showAlert([`Reading ${files.map((file) => file.name).join(" and ")}…`], "busy")
    try {
      for (const [index, file] of files.entries()) {
        for (let offset = 0; offset === 0 || offset < file.size; offset += PIECE) {
          const data = await base64(file.slice(offset, offset + PIECE))
          if (isCancelled) break
          ask({action: "piece", index, name: file.name, offset, data})
        }
      }
      if (!isCancelled) ask({action: "read", what, repair: repairs(what)})
    } catch {
      showAlert(["The browser could not read the file. Choose it again."])
    }
    uploading = false
  }
  for (const input of inputs) input.value = ""
}

on("download", ({name, data}) => {
  dismissAlert()
  const text = atob(data)
  const bytes = new Uint8Array(text.length)
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index)
  download(name, new Blob([bytes]))
})

on("working", ({text, done}) => showsError() || (text ? showAlert([text], "busy", done) : dismissAlert()))
buttonActions.cancel = () => {
  isCancelled = true
  dismissAlert()
  ask({action: "cancel"})
}

on("loaded", ({text}) => {
  showAlert([text], "done")
  document.body.dataset.phase = "waiting"
})

/** @type {typeof ask} */
function askForFile(request) {
  if (isOpen()) showAlert(["Preparing the file…"], "busy")
  ask(request)
}

buttonActions.save_chart = ({index, kind}) => askForFile({action: "save_chart", index, kind, ...asShown(Number(index))})
// It offers the sliders that act on this view.
buttonActions.choose_slider = ({index}) => {
  const sliders = $$(".control:not(.idle, [hidden]) > [type=range][id]").filter(({id}) => id in values)
  const select = field("#interactive select"), chosen = select.value || "ibo_db"
  select.replaceChildren(...sliders.map(({id}) => new Option($(`label[for=${id}]`).textContent, id, false, id === chosen)))
  if (sliders.length === 0) return showAlert(["No slider acts on this plot."])
  const dialog = /** @type {HTMLDialogElement} */ ($("#interactive"))
  $(".primary", dialog).dataset.index = index
  dialog.showModal()
}
buttonActions.save_interactive = ({index}) => {
  askForFile({action: "save_interactive", index, slider: field("#interactive select").value, ...asShown(Number(index))})
}
buttonActions.export = ({what}) => askForFile({action: "export", what})
buttonActions.example = ({what}) => ask({action: "example", what, repair: repairs(what)})
buttonActions.fit = () => upload("amplifier", fields("#amplifier-files [type=file]"))
buttonActions.toggle_row = () => ask({action: "toggle_row", row: Number(field("#fit-row").value)})
buttonActions.choose = ({what}) => $(`[data-upload=${what}]`).click()
buttonActions.copy_link = async () => {
  if (currentQuery() === null) return showAlert(["The link is not known until the server has answered your last click."])
  writeAddress()
  const copied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false)
  const texts = [copied ? "The link is copied." : "Copy the link from the address bar: it always holds your settings."]
  if (values.amplifier === "measured") texts.push("It cannot carry the measured amplifier. Save the scenario for that.")
  showAlert(texts, "done")
}
onAny("change", (target) => target.dataset.upload && upload(target.dataset.upload, [target]))
