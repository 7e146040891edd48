// The one notice at the bottom of the page.
import {$, buttonActions} from "nrcal/base/dom.js"
import {fill, fillList} from "nrcal/base/text.js"

let timer = 0

/**
 * An error stays until it is dismissed, and "busy" until its answer comes or it is cancelled.
 * @param {string[]} texts
 * @param {"error" | "busy" | "done" | ""} kind
 * @param {number | null} done The share of the work that is done, if that is known.
 */
export function showAlert(texts, kind = "error", done = null) {
  clearTimeout(timer)
  if (kind === "done") timer = setTimeout(dismissAlert, 2500 * texts.length ** 2)
  $("#alert").dataset.kind = kind
  fillList($("#alert ul"), texts)
  const bar = $("#alert progress"), button = $("#alert button")
  bar.hidden = kind !== "busy"
  if (done === null) bar.removeAttribute("value")
  else bar.setAttribute("value", String(done))
  button.hidden = texts.length === 0
  button.dataset.action = kind === "busy" ? "cancel" : "dismiss"
  fill(button, kind === "busy" ? "Cancel" : "Dismiss")
}

export const dismissAlert = () => showAlert([], "")
export const isBusy = () => $("#alert").dataset.kind === "busy"
export const showsError = () => $("#alert").dataset.kind === "error" && !$("#alert button").hidden

buttonActions.dismiss = dismissAlert
