// The users of the Beams view. They are elements above the plot, so that a mouse, a finger and a keyboard all move them.
/** @import {Card} from "nrcal/plots/card" */
import {set} from "nrcal/base/channel.js"
import {$$, buttonActions, element, field} from "nrcal/base/dom.js"
import {further, positionsOf, snapped} from "nrcal/base/positions.js"
import {placeAt} from "nrcal/plots/place.js"

const MOST_USERS = 4
/** @type {Record<string, number>} */
const KEY_STEPS = {ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10, End: 180, Home: -180}

/** The picture that the users stand in, and their distance from the array. @type {{card: Card, radius: number}} */
let stage
/** The handle under the pointer, which older frames must not pull back. @type {HTMLElement | null} */
let dragged = null

/** @param {HTMLElement} handle */
const directionOf = (handle) => Number(handle.getAttribute("aria-valuenow"))
const directions = () => $$(".handle").map(directionOf)

/** @type {(handle: HTMLElement, degrees: number) => void} */
function showDirection(handle, degrees) {
  const radians = degrees * Math.PI / 180
  handle.setAttribute("aria-valuenow", String(degrees))
  handle.setAttribute("aria-valuetext", `${degrees} degrees, ${handle.nextSibling?.textContent}`)
  placeAt(handle, stage.card, stage.radius * Math.sin(radians), stage.radius * Math.cos(radians))
}

/** @type {(handle: HTMLElement, text: string) => void} */
function setDirections(handle, text) {
  const degrees = Number(text.split(",")[$$(".handle").indexOf(handle)])
  if (degrees === directionOf(handle)) return
  showDirection(handle, degrees)
  set("directions", text)
}

/** @type {(handle: HTMLElement, degrees: number) => void} */
function moveUser(handle, degrees) {
  const within = Math.max(-90, Math.min(90, Math.round(2 * degrees) / 2))
  setDirections(handle, snapped("directions", $$(".handle").map((one) => one === handle ? within : directionOf(one)).join(",")))
}

/** In a recording, most users stay where they are. @param {number} index */
const isFixed = (index) => positionsOf("directions")?.every((text, _, all) => text.split(",")[index] === all[0].split(",")[index]) ?? false

/** @type {(layer: HTMLElement, name: string) => void} */
function addHandle(layer, name) {
  const handle = element("div", {className: "handle", tabIndex: 0, textContent: name})
  const attributes = {role: "slider", "aria-label": `Direction of user ${name}`, "aria-valuemin": "-90", "aria-valuemax": "90"}
  for (const [key, value] of Object.entries(attributes)) handle.setAttribute(key, value)
  handle.addEventListener("pointerdown", ({pointerId}) => (dragged = handle).setPointerCapture(pointerId))
  handle.addEventListener("lostpointercapture", () => dragged = null)
  handle.addEventListener("pointermove", ({clientX, clientY}) => {
    if (dragged !== handle) return
    const box = layer.getBoundingClientRect(), {x, y} = stage.card
    const across = x.low + (clientX - box.left) / box.width * (x.high - x.low)
    const up = y.high - (clientY - box.top) / box.height * (y.high - y.low)
    moveUser(handle, Math.atan2(across, Math.max(up, 0)) * 180 / Math.PI)
  })
  handle.addEventListener("keydown", (event) => {
    if (!(event.key in KEY_STEPS)) return
    event.preventDefault()
    const step = KEY_STEPS[event.key]
    if (positionsOf("directions") && Math.abs(step) === 1) setDirections(handle, further("directions", directions().join(","), step))
    else moveUser(handle, directionOf(handle) + step)
  })
  layer.append(handle, element("span", {className: "receives", ariaHidden: "true"}))
}

/** @type {(layer: HTMLElement, card: Card, isNewest: boolean) => void} */
export function showHandles(layer, card, isNewest) {
  while (layer.children.length > 2 * card.handles.length) layer.lastChild?.remove()
  card.handles.forEach(({x, y, value, name, color, label}, index) => {
    const isNew = layer.children.length === 2 * index
    if (isNew) addHandle(layer, name)
    const handle = $$(".handle", layer)[index], receives = $$(".receives", layer)[index]
    stage = {card, radius: Math.hypot(x, y)}
    handle.tabIndex = handle.classList.toggle("fixed", isFixed(index)) ? -1 : 0
    handle.style.backgroundColor = color
    receives.textContent = label.text
    placeAt(receives, card, label.x, label.y)
    if (isNew || (isNewest && handle !== dragged)) showDirection(handle, value)
  })
  if (card.handles.length === 0) return
  field("[data-action=add_user]").disabled = card.handles.length === MOST_USERS
  field("[data-action=remove_user]").disabled = card.handles.length === 1
}

buttonActions.add_user = () => {
  const taken = directions()
  /** @param {number} degrees */
  const room = (degrees) => Math.min(...taken.map((other) => Math.abs(other - degrees)))
  const freest = [-55, -40, -25, -10, 10, 25, 40, 55].reduce((best, one) => room(one) > room(best) ? one : best)
  set("directions", [...taken, freest].slice(0, MOST_USERS).join(","))
}
buttonActions.remove_user = () => set("directions", directions().slice(0, -1).join(","))
