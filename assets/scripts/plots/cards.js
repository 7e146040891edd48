// The cards around the plots: their titles, legends and captions.
/** @import {Frame} from "nrcal/messages" */
import {$, $$, buttonActions, differs} from "nrcal/base/dom.js"
import {fill} from "nrcal/base/text.js"
import {showHandles} from "nrcal/plots/beams.js"
import {showDrawing} from "nrcal/plots/drawing.js"
import {drawPlot, showEveryCurve, showHidden} from "nrcal/plots/plots.js"

/** @type {(frame: Pick<Frame, "cards" | "view" | "legend">, isNewest: boolean) => void} */
export function showCards({cards, view, legend}, isNewest) {
  if (differs($("#rates"), view)) {
    $("#rates").dataset.view = view
    showEveryCurve()
  }
  fill($("#legend"), legend, "innerHTML")
  $("#legend").hidden = !legend
  $("#cards").classList.toggle("one-legend", Boolean(legend))
  const grid = {layout: view, count: cards.length}
  if (differs($("#cards"), grid)) Object.assign($("#cards").dataset, grid)
  $$(".card").forEach((element, index) => {
    const card = cards[index]
    element.hidden = !card
    if (!card) return $(".handles", element).replaceChildren()
    fill($("h2", element), card.title)
    fill($(".caption", element), card.caption)
    fill($(".message", element), card.message)
    fill($(".legend", element), card.legend, "innerHTML")
    element.classList.toggle("empty", Boolean(card.message))
    element.classList.toggle("square", card.aspect > 0)
    element.classList.toggle("bare", card.bare)
    showHandles($(".handles", element), card, isNewest)
    showDrawing($(".over", element), card, isNewest)
    element.style.setProperty("--aspect", String(card.aspect))
    drawPlot(index, card, view)
  })
  showHidden()
}

buttonActions.unfold = (_, button) => button.setAttribute("aria-expanded", String($("#rates").classList.toggle("unfolded")))
