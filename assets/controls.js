// The controls: what they send, and how they follow the server's state.
let values = {}
let limits = {}
let numbering = {}  // for an option that is a position from 1, the number that the visitor knows each position by

const CHANGES = ["reset", "new_hardware", "pin", "lesson", "answer", "load_figure", "real_array"]
const buttonActions = {}  // the other buttons, by their data-action

function set(name, value) {
  change({action: "set", values: {[name]: value}})
}

// A slider always holds the position. Its box shows the number, and so does a screen reader.
function showValue(input, value) {
  const number = numbering[input.dataset.name]?.[value - 1]
  const text = input.type === "text" ? String(number ?? value) : value
  if (input.value !== text) input.value = text
  if (input.type === "range") input.ariaValueText = number ?? null
}

function setByNumber(name, text) {
  const numbers = numbering[name]
  const position = text.trim() ? numbers.indexOf(Number(text)) + 1 : 0
  if (position) return set(name, String(position))
  showAlert([`The file has no ${name} "${text}". Its lowest is ${numbers[0]} and its highest is ${numbers.at(-1)}.`])
  showValues()
}

function showBackOff(ibo) {
  fill($("#help-ibo_db"), `Amplifier size: ${2 * ibo} dB of power headroom.`)
}

function showQuickValue() {
  $("#quick output").value = $(`#text-${$("#quick select").value}`).value
  $("#quick").classList.toggle("idle", $(`#control-${$("#quick select").value}`).matches(".idle"))
}

function showView() {
  const view = values.view
  if (!differs($("#toolbar"), [view, values.map_show, Boolean(limits.antenna), limits.subcarrier])) return
  for (const button of $$("[data-go]")) {
    const here = (button.dataset.group ?? button.dataset.go).split(" ").includes(view)
    button.setAttribute("aria-current", here ? "page" : "false")
  }
  for (const element of $$("[data-views]")) element.hidden = !element.dataset.views.split(" ").includes(view)
  if (view === "map") {
    const gain = values.map_show === "gain"
    $("#control-map_scheme").hidden = $("#control-map_baseline").hidden = !gain
    $("#control-schemes").hidden = gain
  }
  if (view === "array") {
    $("#control-antenna").hidden = $("#control-part").hidden = !limits.antenna
    $("#control-subcarrier").hidden = !(limits.subcarrier > 1)
  }
}

function showValues() {
  for (const input of $$("[data-name]")) {
    const name = input.dataset.name
    const text = name in limits ? String(Math.min(values[name], limits[name])) : values[name]
    if (input.type === "radio") input.checked = input.value === text
    else if (input.type === "checkbox") input.checked = text.split(",").includes(input.value)
    else if (!input.dataset.typing) {
      if (input.type === "range" && name in limits) input.max = limits[name]
      showValue(input, text)
    }
  }
  showBackOff(values.ibo_db)
  $("#real summary b").hidden = $$("#real [type=range]").every(({id}) => Number(values[id]) === 0) && values.ofdm === "false"
  showQuickValue()
  showView()
}

handlers.state = (message) => {
  if (!isCurrent(message)) return
  values = message.values
  showValues()
  fill($("#pin"), message.pin ? "Unpin" : "Pin curves")
  fill($("#pinned"), message.pin)
  showIdle(message.idle, message.all_idle)
  followState(message)
}

// A control that does nothing here is dimmed, and its help gives way to the reason. It can still be set.
function showIdle(idle, reasonForAll) {
  if (!differs($("#sidebar"), [idle, reasonForAll])) return
  fill($("#all-idle"), reasonForAll)
  for (const reason of $$(".why-idle")) {
    const name = reason.parentNode.id.replace("control-", "")
    reason.parentNode.classList.toggle("idle", name in idle)
    reason.textContent = idle[name] ?? ""
  }
  showQuickValue()
}

document.addEventListener("input", ({target}) => {
  const name = target.dataset.name
  if (!name) return
  if (target.type === "text") target.dataset.typing = "yes"
  if (target.type !== "range") return
  for (const twin of $$(`input[data-name=${name}]`)) showValue(twin, target.value)
  showQuickValue()
  if (name === "ibo_db") showBackOff(target.value)
  set(name, target.value)
})

document.addEventListener("change", ({target}) => {
  const name = target.dataset.name
  if (!name || target.type === "range") return
  delete target.dataset.typing
  if (name in numbering) return setByNumber(name, target.value)
  if (target.type !== "checkbox") return set(name, target.value)
  const ticked = $$(`[data-name=${name}]:checked`).map((box) => box.value)
  set(name, ticked.join(",") || (target.value === "true" ? "false" : ""))
})

document.addEventListener("focusout", ({target}) => delete target.dataset?.typing)

document.addEventListener("click", ({target}) => {
  const button = target.closest("button")
  for (const menu of $$(".menu[open]")) if (button || !menu.contains(target)) closeMenu(menu)
  if (!button) return
  const {action, go} = button.dataset
  if (go) set("view", go)
  else if (CHANGES.includes(action)) change({...button.dataset})
  else buttonActions[action]?.(button.dataset, button)
})

function closeMenu(menu) {
  if (menu.contains(document.activeElement)) $("summary", menu).focus()
  menu.open = false
}

document.addEventListener("keydown", ({key}) => key === "Escape" && $$(".menu[open]").forEach(closeMenu))
document.addEventListener("nrcal:tap", ({detail}) => values.view === "map" && change({action: "cell", ...detail}))
