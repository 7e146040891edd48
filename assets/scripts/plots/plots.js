// Replaces the data of the live plots. Whatever has not changed is left alone, and so are a zoom and hidden curves.
/** @import {Axis, Card, Columns} from "nrcal/plots/card" */
import {model} from "nrcal/base/bokeh_internals.js"
import {change} from "nrcal/base/channel.js"
import {$, $$, buttonActions, differs, pause} from "nrcal/base/dom.js"
import "nrcal/plots/readout.js"

/** @typedef {any} Figure One of Bokeh's. */

/** @type {(index: number) => Figure} */
const figure = (index) => Bokeh.documents.map((/** @type {any} */ doc) => doc.get_model_by_name(`figure${index}`)).find(Boolean)

/** For each plot: its card, what it is a plot of, and the labels hidden. @type {{card: Card, subject: string, hidden: Set<string>}[]} */
const drawn = []

export async function whenPlotsExist() {
  while (!figure(0)) await pause(10)
}

/** @param {Figure} plot */
const isZoomed = (plot) => [plot.x_range, plot.y_range].some((r) => r.start !== r.reset_start || r.end !== r.reset_end)

/** @type {(plot: Figure, side: "x" | "y", axis: Axis, keepZoom: boolean) => void} */
function drawAxis(plot, side, {label, low, high, log, whole, names}, keepZoom) {
  const axis = (side === "x" ? plot.below : plot.left)[0], range = plot[`${side}_range`]
  if (differs(axis, [label, log, whole, names])) {
    const positions = names.map(([position]) => position)
    const ticker = names.length ? model("FixedTicker", {ticks: positions})
      : log ? model("LogTicker", {desired_num_ticks: 5}) : model("BasicTicker", {min_interval: whole ? 1 : 0, desired_num_ticks: side === "x" ? 6 : 5})
    // Not `major_label_overrides`: Bokeh goes on painting those after they are replaced.
    const formatter = names.length ? model("CustomJSTickFormatter", {args: {names: new Map(names)}, code: "return names.get(tick)"})
      : log && high / low > 20_000 ? model("LogTickFormatter", {ticker}) : model("BasicTickFormatter")
    axis.setv({axis_label: label, ticker, formatter})
  }
  range.setv({reset_start: low, reset_end: high, ...(keepZoom ? {} : {start: low, end: high})})
  const scale = log ? "LogScale" : "LinearScale"
  if (plot[`${side}_scale`].type !== scale) plot[`${side}_scale`] = model(scale)
}

/** @type {(hidden: Set<string>, columns: Columns) => Columns} */
function without(hidden, columns) {
  const shown = columns.label?.map((label) => !hidden.has(label))
  /** @param {(number | null)[]} line */
  const gaps = (line) => line.map((value) => value ?? NaN)
  return Object.fromEntries(Object.entries(columns).map(([name, column]) => {
    const kept = shown ? column.filter((_, row) => shown[row]) : column
    return [name, name === "xs" || name === "ys" ? kept.map(gaps) : kept]
  }))
}

/** @param {number} index */
function drawLayers(index) {
  const {card, hidden} = drawn[index]
  for (const {name, data_source} of figure(index).renderers) {
    if (differs(data_source, [card.layers[name], [...hidden]])) data_source.data = without(hidden, card.layers[name])
  }
  for (const entry of $$(".legend button", $$(".card")[index])) {
    entry.setAttribute("aria-pressed", String(!hidden.has(entry.dataset.label ?? "")))
  }
}

/** @param {number} index */
function watchZoom(index) {
  const plot = figure(index)
  const show = () => { $(".unzoom", $$(".card")[index]).hidden = !isZoomed(plot) }
  for (const range of [plot.x_range, plot.y_range]) range.change.connect(show)
  if (matchMedia("(pointer: coarse)").matches) plot.toolbar.tools[0].active = false  // a finger must scroll the page
}

// A bare plot has no axes and no borders. It cannot be zoomed, as its handles would not follow.
/** @type {(plot: Figure, bare: boolean) => void} */
function drawFrame(plot, bare) {
  if (!differs(plot, bare)) return
  plot.borders ??= Object.fromEntries(["left", "right", "top", "bottom"].map((side) => [`min_border_${side}`, plot[`min_border_${side}`]]))
  for (const part of [...plot.below, ...plot.left, ...plot.center.filter((/** @type {any} */ {type}) => type === "Grid")]) part.visible = !bare
  plot.setv({outline_line_alpha: bare ? 0 : 1, ...Object.fromEntries(Object.entries(plot.borders).map(([side, size]) => [side, bare ? 0 : size]))})
}

/** @type {(index: number, card: Card, view: string) => void} */
export function drawPlot(index, card, view) {
  const plot = figure(index), before = drawn[index]
  if (!before) watchZoom(index)
  // A message in the plot's place changes nothing, so a zoom outlasts a setting with no result.
  const subject = card.message && before ? before.subject : [view, card.x.label, card.y.label].join()
  const same = before?.subject === subject
  drawn[index] = {card, subject, hidden: same ? before.hidden : new Set()}
  if (!card.message) {
    const keepZoom = same && isZoomed(plot)
    drawFrame(plot, card.bare)
    drawAxis(plot, "x", card.x, keepZoom)
    drawAxis(plot, "y", card.y, keepZoom)
  }
  drawLayers(index)
}

// What a saved picture needs in order to match the screen.
/** @param {number} index */
export function asShown(index) {
  const {x_range: x, y_range: y} = figure(index)
  return {hidden: [...drawn[index].hidden], zoom: isZoomed(figure(index)) ? [x.start, x.end, y.start, y.end] : null}
}

/** @param {HTMLElement} button */
const cardIndex = (button) => $$(".card").findIndex((card) => card.contains(button))
buttonActions.toggle_curve = ({label}, button) => {
  const {hidden} = drawn[cardIndex(button)]
  if (!hidden.delete(label)) hidden.add(label)
  drawLayers(cardIndex(button))
}
buttonActions.unzoom = (_, button) => {
  const plot = figure(cardIndex(button))
  for (const range of [plot.x_range, plot.y_range]) range.reset()
}

document.addEventListener("nrcal:tap", (event) => {
  const {plot, x, y} = /** @type {CustomEvent} */ (event).detail
  if (drawn[plot].card.pickable) change({action: "pick", plot, x, y})
})
