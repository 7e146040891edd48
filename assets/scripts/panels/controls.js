// The controls: what they send, and how they follow the state.
/** @import {Change, Frame, State, Texts} from "nrcal/messages" */
import {showAlert} from "nrcal/base/alert.js"
import {change, set} from "nrcal/base/channel.js"
import {$, $$, buttonActions, differs, field, fields, onAny} from "nrcal/base/dom.js"
import {further, positionsOf, snapped} from "nrcal/base/positions.js"
import {fill} from "nrcal/base/text.js"
import {showQuickValue} from "nrcal/panels/quick_slider.js"

/** @type {Texts} */
export const values = {}
/** @type {Frame["limits"]} */
let limits = {}
/** @type {Frame["numbering"]} */
let numbering = {}

/** @param {Frame} frame */
export function takeLimits(frame) {
  ({limits, numbering} = frame)
}

// A slider always holds the position. Its box shows the number, and so does a screen reader.
/** @type {(input: HTMLInputElement, value: string) => void} */
function showValue(input, value) {
  const name = input.dataset.name ?? "", names = numbering[`${name}_names`]
  const number = (names ?? numbering[name])?.[Number(value) - 1]
  if (input.type === "text" && name === "antenna") {
    input.inputMode = names ? "text" : "decimal"
    input.style.minWidth = names ? `${Math.min(Math.max(...names.map((one) => String(one).length)), 20) + 3}ch` : ""
  }
  const isLog = "log" in input.dataset
  const text = input.type === "text" ? String(number ?? value) : isLog ? String(Math.log10(Number(value))) : value
  if (input.value !== text) input.value = text
  if (input.type === "range") input.ariaValueText = isLog ? value : number?.toString() ?? null
}

/** A logarithmic slider holds the exponent. @param {HTMLInputElement} slider */
const valueOf = ({dataset, value}) => "log" in dataset ? String(Number((10 ** Number(value)).toPrecision(2))) : value

/** @type {(name: string, text: string) => void} */
function setByNumber(name, text) {
  const numbers = numbering[name], names = numbering[`${name}_names`], typed = text.trim().replace(/\s+/g, " ").toLowerCase()
  const named = names?.findIndex((one) => String(one).toLowerCase() === typed) ?? -1
  const position = named + 1 || (typed ? numbers.indexOf(Number(text)) + 1 : 0)
  if (position) return set(name, String(position))
  const known = names ? `first is ${names[0]} and its last is ${names.at(-1)}` : `lowest is ${numbers[0]} and its highest is ${numbers.at(-1)}`
  showAlert([`The file has no ${name} "${text}". Its ${known}.`])
  showValues()
}

/** @param {string} ibo */
function showBackOff(ibo) {
  fill($("#help-ibo_db"), `Amplifier size, as 10 log of an amplitude. In power, that is ${2 * Number(ibo)} dB of headroom.`)
}

const timeSwitch = field("#time [data-timing]")
/** The values that it sets. @type {Texts} */
const EXAMPLE_TIMING = JSON.parse(timeSwitch.dataset.timing ?? "")

// The sliders stay while one of them is in use, even if it is moved to 0.
function showTiming() {
  timeSwitch.checked = Object.keys(EXAMPLE_TIMING).some((name) => Number(values[name]) > 0)
  $("#time > div").hidden = !timeSwitch.checked && !$("#time > div").contains(document.activeElement)
}

timeSwitch.addEventListener("change", () => {
  const free = Object.fromEntries(Object.keys(EXAMPLE_TIMING).map((name) => [name, "0"]))
  change({action: "set", values: timeSwitch.checked ? {...EXAMPLE_TIMING} : free})
})

function showView() {
  const view = values.view
  if (!differs($("#toolbar"), [view, values.map_show, values.inside, Boolean(limits.antenna), limits.subcarrier])) return
  for (const button of $$("[data-go]")) {
    const here = (button.dataset.group ?? button.dataset.go ?? "").split(" ").includes(view)
    button.setAttribute("aria-current", here ? "page" : "false")
  }
  for (const element of $$("[data-views]")) element.hidden = !element.dataset.views?.split(" ").includes(view)
  if (view === "map") {
    const used = {map_scheme: "gain value", map_baseline: "gain", schemes: "winner", map_target: "value", map_aclr: "value"}
    for (const [name, kinds] of Object.entries(used)) $(`#control-${name}`).hidden = !kinds.includes(values.map_show)
  }
  if (view === "calibration") for (const name of ["part", "iteration", "detail"]) $(`#control-${name}`).hidden = values.inside !== "polynomial_nrc"
  if (view === "array") {
    $("#control-antenna").hidden = $("#control-part").hidden = !limits.antenna
    $("#control-subcarrier").hidden = !(limits.subcarrier > 1)
  }
}

export function showValues() {
  for (const input of fields("[data-name]")) {
    const name = input.dataset.name ?? ""
    const text = name in limits ? String(Math.min(Number(values[name]), limits[name])) : values[name]
    if (input.type === "radio") input.checked = input.value === text
    else if (input.type === "checkbox") input.checked = text.split(",").includes(input.value)
    else if (!input.dataset.typing) {
      if (input.type === "range" && name in limits) input.max = String(limits[name])
      showValue(input, text)
    }
  }
  showBackOff(values.ibo_db)
  $("#real summary b").hidden = $$("#real [type=range]").every(({id}) => Number(values[id]) === 0) && values.ofdm === "false"
  showTiming()
  showQuickValue()
  showView()
}

/** @param {State} state */
export function showState(state) {
  Object.assign(values, state.values)
  showValues()
  fill($("#pin"), state.pin ? "Unpin" : "Pin curves")
  fill($("#pinned"), state.pin)
  fill($("#time output"), state.training)
  showIdle(state.idle, state.all_idle)
}

// A control that does nothing here is dimmed, and its help gives way to the reason. It can still be set.
/** @type {(idle: Texts, reasonForAll: string) => void} */
function showIdle(idle, reasonForAll) {
  if (!differs($("#sidebar"), [idle, reasonForAll])) return
  fill($("#all-idle"), reasonForAll)
  for (const reason of $$(".why-idle")) {
    const name = reason.id.replace("idle-", "")
    $(`#control-${name}`).classList.toggle("idle", name in idle)
    reason.textContent = idle[name] ?? ""
  }
  showQuickValue()
}

/** @type {(name: string, text: string) => void} */
function slide(name, text) {
  for (const twin of fields(`input[data-name=${name}]`)) showValue(twin, text)
  showQuickValue()
  if (name === "ibo_db") showBackOff(text)
  set(name, text)
}

onAny("input", (target) => {
  const {dataset, type} = target
  if (dataset.name && type === "text") dataset.typing = "yes"
  if (dataset.name && type === "range") slide(dataset.name, snapped(dataset.name, valueOf(target)))
})

// A key's small step would snap back to the same recorded position.
document.addEventListener("keydown", (event) => {
  const target = /** @type {HTMLInputElement} */ (event.target), {dataset: {name}, type} = target
  const places = {ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1}[event.key]
  if (!name || type !== "range" || !places || !positionsOf(name)) return
  event.preventDefault()
  slide(name, further(name, valueOf(target), places))
})

onAny("change", (target) => {
  const name = target.dataset.name
  if (!name || target.type === "range") return
  delete target.dataset.typing
  if (name in numbering) return setByNumber(name, target.value)
  if (target.type !== "checkbox") return set(name, target.value)
  const ticked = fields(`[data-name=${name}]:checked`).map((box) => box.value)
  set(name, ticked.join(",") || (target.value === "true" ? "false" : ""))
})

onAny("focusout", (target) => delete target.dataset.typing)

onAny("click", (target) => {
  const button = target.closest("button")
  for (const menu of $$(".menu[open]")) if (button || !menu.contains(target)) closeMenu(menu)
  if (button?.dataset.go) set("view", button.dataset.go)
})

// These buttons carry the whole change in their data.
for (const action of ["reset", "new_hardware", "pin", "lesson", "answer", "load_figure", "real_array"]) {
  buttonActions[action] = (data) => change(/** @type {Change} */ (data))
}

/** @param {HTMLElement} menu */
function closeMenu(menu) {
  if (menu.contains(document.activeElement)) $("summary", menu).focus()
  menu.removeAttribute("open")
}

document.addEventListener("keydown", ({key}) => key === "Escape" && $$(".menu[open]").forEach(closeMenu))
