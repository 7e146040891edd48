// Saves a plot's card as a PNG, as it stands on the screen, where no server can draw one.
import {showAlert} from "nrcal/base/alert.js"
import {$, $$, buttonActions, download, element} from "nrcal/base/dom.js"
import {canvasOf} from "nrcal/plots/plots.js"

const SCALE = 2
const PARTS = "h2, .legend, .over, .caption"

/** @type {(context: CanvasRenderingContext2D, part: HTMLElement) => void} */
function drawText(context, part) {
  const walker = document.createTreeWalker(part, NodeFilter.SHOW_TEXT), range = document.createRange()
  while (walker.nextNode()) {
    const node = /** @type {Text} */ (walker.currentNode), style = getComputedStyle(/** @type {Element} */ (node.parentElement))
    Object.assign(context, {font: `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`, fillStyle: style.color, textBaseline: "middle"})
    for (const word of node.data.matchAll(/[^\s-]*-|[^\s-]+/g)) {  // a line may break after a hyphen too
      range.setStart(node, word.index)
      range.setEnd(node, word.index + word[0].length)
      const {left, top, width, height} = range.getBoundingClientRect()
      if (width) context.fillText(word[0], left, top + height / 2)
    }
  }
}

/** The numbered discs of users and antennas. @type {(context: CanvasRenderingContext2D, disc: HTMLElement) => void} */
function drawDisc(context, disc) {
  const {left, top, width, height} = disc.getBoundingClientRect(), style = getComputedStyle(disc)
  context.beginPath()
  context.arc(left + width / 2, top + height / 2, Math.max(width / 2 - parseFloat(style.borderLeftWidth), 0), 0, 2 * Math.PI)
  context.fillStyle = style.backgroundColor
  context.fill()
}

/** @type {(context: CanvasRenderingContext2D, swatch: Element) => Promise<void>} */
async function drawSwatch(context, swatch) {
  const {left, top, width, height} = swatch.getBoundingClientRect(), copy = /** @type {Element} */ (swatch.cloneNode(true))
  copy.setAttribute("width", String(SCALE * width))
  copy.setAttribute("height", String(SCALE * height))
  const image = element("img", {src: `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`})
  if (width) await image.decode().then(() => context.drawImage(image, left, top, width, height))
}

/** @param {number} index */
async function pictureOf(index) {
  const card = $$(".card")[index], box = card.getBoundingClientRect(), plot = $(".plot > div", card).getBoundingClientRect()
  const canvas = element("canvas", {width: SCALE * Math.max(box.width, plot.right - box.left), height: SCALE * box.height})
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"))
  context.fillStyle = "white"
  context.fillRect(0, 0, canvas.width, canvas.height)
  context.setTransform(SCALE, 0, 0, SCALE, -SCALE * box.left, -SCALE * box.top)
  context.drawImage(await canvasOf(index), plot.left, plot.top, plot.width, plot.height)
  for (const disc of $$(".handle, .spot", card)) drawDisc(context, disc)
  for (const part of $$(PARTS, card)) drawText(context, part)
  await Promise.all($$(".legend svg", card).map((swatch) => drawSwatch(context, swatch)))
  return canvas
}

buttonActions.save_picture = async ({index}) => {
  if (document.body.dataset.phase !== "settled") return showAlert(["The plot is still being computed. Save it once it is finished."])
  const card = $$(".card")[Number(index)], name = $("h2", card).textContent.toLowerCase().replace(/[^a-z0-9]+/g, "-").slice(0, 60)
  card.classList.add("saving")  // it then has its own legend
  await new Promise((laidOut) => setTimeout(laidOut, 150))
  const canvas = await pictureOf(Number(index)).finally(() => card.classList.remove("saving"))
  canvas.toBlob((blob) => blob && download(`nrcal-${name}.png`, blob))
}
