// The values that the controls may take. A server takes any, and a recording only those that it has frames for.
/** @import {Positions} from "nrcal/messages" */

/** @type {Positions | undefined} */
let allowed

/** @param {Positions | undefined} positions */
export function takePositions(positions) {
  allowed = positions
}

/** Undefined where any value is allowed. @param {string} name */
export const positionsOf = (name) => allowed && (allowed[name] ?? [])

/** @param {string} text */
const numbers = (text) => text.replace("−", "-").split(",").map(parseFloat)

/**
 * The text of `texts` that is `text`, or else the nearest number or list of numbers. Undefined if there is none.
 * @param {string[]} texts
 * @param {string} text
 */
export function nearest(texts, text) {
  const wanted = numbers(text)
  const distances = texts.map((one) => one === text ? -1 : Math.hypot(...numbers(one).map((value, index) => value - wanted[index])))
  const least = Math.min(...distances.filter(Number.isFinite))
  return Number.isFinite(least) ? texts[distances.indexOf(least)] : undefined
}

/** @type {(name: string, text: string) => string} */
export const snapped = (name, text) => nearest(positionsOf(name) ?? [], text) ?? text

/** The position so many places on, for the arrow keys. @type {(name: string, text: string, places: number) => string} */
export function further(name, text, places) {
  const texts = positionsOf(name) ?? []
  return texts[texts.indexOf(snapped(name, text)) + places] ?? text
}
