// Lets one plot fill the window. It stays the same plot, so it goes on following the state.
import {$, $$, buttonActions} from "nrcal/base/dom.js"
import {magnify} from "nrcal/plots/plots.js"

const PLAIN_WIDTH = 760, PLAIN_HEIGHT = 420  // type and lines grow with a window beyond this size

function fitWindow() {
  const scale = Math.max(1, Math.min(innerWidth / PLAIN_WIDTH, innerHeight / PLAIN_HEIGHT))
  $$(".card").forEach((card, index) => {
    const own = card.matches(".enlarged") ? scale : 1
    card.style.setProperty("--scale", String(own))
    magnify(index, own)
  })
}

/** @type {(card: HTMLElement, isLarge: boolean) => void} */
function enlarge(card, isLarge) {
  card.classList.toggle("enlarged", isLarge)
  document.body.classList.toggle("one-plot", isLarge)
  const button = $("[data-action=enlarge]", card)
  button.title = button.ariaLabel = isLarge ? "Close (Escape)" : "Enlarge"
  fitWindow()
  button.focus()
}

/** A new view or step may lack the enlarged plot. */
export function closeIfGone() {
  if ($(".enlarged:is([hidden], .aside)")) enlarge($(".enlarged"), false)
}

buttonActions.enlarge = (_, button) => enlarge(/** @type {HTMLElement} */ (button.closest(".card")), !$(".enlarged"))
addEventListener("resize", () => $(".enlarged") && fitWindow())
// It listens first, to see whether the key is meant for an open menu or dialog.
addEventListener("keydown", ({key}) => key === "Escape" && $(".enlarged") && !$(".menu[open], dialog[open]") && enlarge($(".enlarged"), false), true)
