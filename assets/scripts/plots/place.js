// Puts an element of the page at a point of the picture under it.
/** @import {Card} from "nrcal/plots/card" */

/** @type {(target: HTMLElement, card: Card, x: number, y: number) => void} */
export function placeAt(target, {x: across, y: up}, x, y) {
  target.style.left = `${100 * (x - across.low) / (across.high - across.low)}%`
  target.style.top = `${100 * (up.high - y) / (up.high - up.low)}%`
}
