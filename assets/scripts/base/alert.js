// The one notice at the bottom of the page.
import {$, buttonActions} from "nrcal/base/dom.js"
import {fillList} from "nrcal/base/text.js"

let timer = 0

/**
 * An error stays until it is dismissed, and "busy" until its answer comes.
 * @param {string[]} texts
 * @param {"error" | "busy" | "done" | ""} kind
 */
export function showAlert(texts, kind = "error") {
  clearTimeout(timer)
  if (kind === "done") timer = setTimeout(dismissAlert, 2500 * texts.length ** 2)
  $("#alert").dataset.kind = kind
  fillList($("#alert ul"), texts)
  $("#alert button").hidden = texts.length === 0
}

export const dismissAlert = () => showAlert([], "")
export const isBusy = () => $("#alert").dataset.kind === "busy"

buttonActions.dismiss = dismissAlert
