// The one slider that a phone keeps in sight.
import {$, field} from "nrcal/base/dom.js"

const choice = field("#quick select")

export function showQuickValue() {
  field("#quick output").value = field(`#text-${choice.value}`).value
  $("#quick").classList.toggle("idle", $(`#control-${choice.value}`).matches(".idle"))
}

/** It takes the first of `names` that it offers, or else stays with its own choice. @param {string[]} names */
export function chooseQuickSlider(names = []) {
  choice.value = names.find((name) => $(`#quick option[value=${name}]`)) ?? choice.value
  const {id, min, max, step, value} = field(`#${choice.value}`)
  Object.assign(field("#quick input"), {min, max, step, value}).dataset.name = id
  showQuickValue()
}

choice.addEventListener("change", () => chooseQuickSlider())
chooseQuickSlider(["ibo_db"])
