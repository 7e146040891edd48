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
  const files = [...new Set(columns.map(({file}) => file))].filter(Boolean).map((name) =>
    Object.assign(element("th", {}, name), {colSpan: columns.filter(({file}) => file === name).length}))
  dismissAlert()
  $("#preview-problem").textContent = problem
  $("#preview table").replaceChildren(
    ...files.length ? [element("tr", {}, ...files)] : [],
    row("th", ({name, about}) => about ? `${name} (${about})` : name),
    row("td", ({name, role, side}) => dropDown(`Role of ${side}${name}`, "not used", roles, role)),
    ...[0, 1, 2, 3].map((index) => row("td", ({cells}) => cells[index] ?? "")),
  )
  $("#preview-rows").replaceChildren(...Object.entries(choices).map(([name, options]) =>
    element("label", {}, `${name} `, dropDown(name, "choose…", options, where[name]))))
  Object.assign($("[data-action=skip_row]"), {hidden: preview.row === null, textContent: `Skip row ${preview.row}`})
  if (!dialog.open) dialog.showModal()
})

/** @type {(columns: Preview["mapped"], where: Preview["where"], skip: number[]) => void} */
function reread(columns, where, skip) {
  dialog.close()
  showAlert(["Reading the file…"], "busy")
  ask({action: "reread", what: shown.what, columns, where, skip, repair: repairs(shown.what)})
}

buttonActions.reread = () => {
  const roles = fields("#preview table select").map(({value}, index) => value && shown.columns[index].side + value)
  const twice = roles.find((role, index) => role && roles.indexOf(role) < index)
  if (twice) return $("#preview-problem").textContent = `Only one column can be ${twice}.`
  const chosen = roles.map((role, index) => [role, shown.columns[index].key]).filter(([role]) => role)
  const ofOtherFile = Object.entries(shown.mapped).filter(([role]) => !shown.columns.some(({side}) => role.startsWith(side)))
  const columns = Object.fromEntries([...ofOtherFile, ...shown.optional.map((role) => [role, null]), ...chosen])
  const rows = fields("#preview-rows select").map(({ariaLabel, value}) => [ariaLabel, value])
  reread(columns, Object.fromEntries(rows.filter(([, value]) => value)), shown.skip)
}
// It leaves the drop-downs aside: sending their roles would vouch for units that the file does not give.
buttonActions.skip_row = () => reread(shown.mapped, shown.where, [...shown.skip, Number(shown.row)])
buttonActions.close_preview = () => dialog.close()
