// What lies over a picture and grows with it: its printed words, and its antennas.
/** @import {Card} from "nrcal/plots/card" */
import {$, differs, element} from "nrcal/base/dom.js"
import {showSpots} from "nrcal/plots/pilots.js"
import {placeAt} from "nrcal/plots/place.js"

/** @type {(layer: HTMLElement, card: Card) => void} */
function showTexts(layer, card) {
  if (!differs(layer, card.texts)) return
  layer.replaceChildren(...card.texts.map(({x, y, text, color, size, bold}) => {
    const words = element(bold ? "b" : "span", {className: "printed", textContent: text})
    Object.assign(words.style, {color, fontSize: `${100 * size / (card.x.high - card.x.low)}cqw`})
    placeAt(words, card, x, y)
    return words
  }))
}

/** @type {(over: HTMLElement, card: Card, isNewest: boolean) => void} */
export function showDrawing(over, card, isNewest) {
  if (!$(".drawing", over)) over.append(element("div", {className: "drawing"}, element("div"), element("div")))
  showSpots($(".drawing > :first-child", over), card, isNewest)
  showTexts($(".drawing > :last-child", over), card)
}
