// The antennas of the Pilots view. Two picks lie on them, which a mouse, a finger and a keyboard all move.
/** @import {Card} from "nrcal/plots/card" */
import {set} from "nrcal/base/channel.js"
import {$, $$, buttonActions, element, field} from "nrcal/base/dom.js"
import {positionsOf} from "nrcal/base/positions.js"
import {placeAt} from "nrcal/plots/place.js"

/** @type {Record<string, string>} */
const PICKS = {pilot_first: "First antenna", pilot_second: "Second antenna"}

/** @type {Card} */
let panel
/** The pick that a click on an antenna moves: the one touched last. */
let active = "pilot_second"

/** @param {string} option */
const pickOf = (option) => $(`.pick[data-option=${option}]`)
/** @param {HTMLElement} pick */
const numberOf = (pick) => Number(pick.ariaValueNow)
/** @param {number} number */
const isTaken = (number) => $$(".pick").some((pick) => numberOf(pick) === number)

/** A recording may have no other place for a pick. @param {string} option */
const isFixed = (option) => positionsOf(option)?.length === 0

/** @type {(pick: HTMLElement, number: number) => void} */
function showPick(pick, number) {
  const {x, y} = panel.spots[number - 1]
  pick.ariaValueNow = $("b", pick).textContent = String(number)
  placeAt(pick, panel, x, y)
}

/** @type {(option: string, number: number) => void} */
function movePick(option, number) {
  if (!panel.spots[number - 1] || isTaken(number) || isFixed(option)) return
  showPick(pickOf(option), number)
  set(option, String(number))
}

/** The number of the antenna nearest to the pointer. @param {PointerEvent} event */
function nearest({clientX, clientY}) {
  const distances = $$(".spot").map((spot) => {
    const {x, y, width, height} = spot.getBoundingClientRect()
    return Math.hypot(x + width / 2 - clientX, y + height / 2 - clientY)
  })
  return distances.indexOf(Math.min(...distances)) + 1
}

/** @param {string} option */
function newPick(option) {
  const pick = element("div", {className: "pick", tabIndex: 0, role: "slider", ariaLabel: PICKS[option]}, element("b"))
  Object.assign(pick, {ariaValueMin: "1", ariaValueMax: String(panel.spots.length)}).dataset.option = option
  pick.addEventListener("focus", () => active = option)
  pick.addEventListener("pointerdown", ({pointerId}) => {
    active = option
    pick.setPointerCapture(pointerId)
  })
  pick.addEventListener("pointermove", (event) => pick.hasPointerCapture(event.pointerId) && movePick(option, nearest(event)))
  pick.addEventListener("keydown", (event) => {
    const row = panel.spots.filter(({y}) => y === panel.spots[0].y).length
    const step = {ArrowRight: 1, ArrowLeft: -1, ArrowDown: row, ArrowUp: -row}[event.key]
    if (!step) return
    event.preventDefault()
    movePick(option, numberOf(pick) + step * (isTaken(numberOf(pick) + step) ? 2 : 1))
  })
  return pick
}

/** @type {(spot: {x: number, y: number}, index: number) => HTMLElement} */
function newSpot({x, y}, index) {
  const spot = element("div", {className: "spot", ariaHidden: "true"}, element("b", {textContent: String(index + 1)}))
  spot.addEventListener("click", () => movePick(active, index + 1))
  placeAt(spot, panel, x, y)
  return spot
}

// The newest frame has the last word on where the picks are, whatever was asked for.
/** @type {(layer: HTMLElement, card: Card, isNewest: boolean) => void} */
export function showSpots(layer, card, isNewest) {
  if (card.spots.length === 0) return layer.replaceChildren()
  panel = card
  const isNew = layer.children.length === 0
  if (isNew) layer.append(...card.spots.map(newSpot), ...Object.keys(PICKS).map(newPick))
  active = [active, ...Object.keys(PICKS)].find((option) => !isFixed(option)) ?? active
  for (const spot of $$(".spot", layer)) spot.classList.toggle("fixed", isFixed(active))
  card.spots.forEach(({option, color}, index) => {
    if (!option || !(isNew || isNewest)) return
    pickOf(option).tabIndex = pickOf(option).classList.toggle("fixed", isFixed(option)) ? -1 : 0
    pickOf(option).style.setProperty("--color", color)
    showPick(pickOf(option), index + 1)
  })
}

buttonActions.change_air = ({airs}) => {
  const air = field("#pilot_air")
  air.value = String(Number(air.value) % Number(airs) + 1)
  set("pilot_air", air.value)
}
