// A file that could not be read: its first rows, with a drop-down for each column's role and each choice of rows.
/** @import {Preview} from "nrcal/messages" */
import {dismissAlert, showAlert} from "nrcal/base/alert.js"
import {ask, on} from "nrcal/base/channel.js"
import {$, buttonActions, element, fields} from "nrcal/base/dom.js"
import {repairs} from "nrcal/panels/files.js"

const dialog = /** @type {HTMLDialogElement} */ ($("#preview"))
/** @type {Preview} */
let shown

/** @type {(label: string, blank: string, options: string[], chosen?: string) => HTMLElement} */
function dropDown(label, blank, options, chosen = "") {
  const select = document.createElement("select")
  select.append(new Option(blank, ""), ...options.map((text) => new Option(text, text)))
  return Object.assign(select, {ariaLabel: label, value: chosen})
}

on("preview", (preview) => {
  const {problem, columns, roles, choices, where} = shown = preview
  /** @type {(tag: "th" | "td", content: (column: Preview["columns"][0]) => Node | string) => HTMLElement} */
  const row = (tag, content) => element("tr", {}, ...columns.map((column) => element(tag, {}, content(column))))
  dismissAlert()
  $("#preview-problem").textContent = problem
  $("#preview table").replaceChildren(
    row("th", ({name, about}) => about ? `${name} (${about})` : name),
    row("td", ({name, role}) => dropDown(`Role of ${name}`, "not used", roles, role)),
    ...[0, 1, 2, 3].map((index) => row("td", ({cells}) => cells[index] ?? "")),
  )
  $("#preview-rows").replaceChildren(...Object.entries(choices).map(([name, options]) =>
    element("label", {}, `${name} `, dropDown(name, "choose…", options, where[name]))))
  if (!dialog.open) dialog.showModal()
})

buttonActions.reread = () => {
  const {what} = shown, roles = fields("#preview table select").map(({value}) => value)
  const twice = roles.find((role, index) => role && roles.indexOf(role) < index)
  if (twice) return $("#preview-problem").textContent = `Only one column can be ${twice}.`
  const columns = Object.fromEntries(roles.map((role, index) => [role, shown.columns[index].key]).filter(([role]) => role))
  const rows = fields("#preview-rows select").map(({ariaLabel, value}) => [ariaLabel, value])
  dialog.close()
  showAlert(["Reading the file…"], "busy")
  ask({action: "reread", what, columns, where: Object.fromEntries(rows.filter(([, value]) => value)), repair: repairs(what)})
}
buttonActions.close_preview = () => dialog.close()
