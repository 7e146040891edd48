// Replaces the data of the live plots. Whatever has not changed is left alone, and so are a zoom and hidden curves.
/** @import {Axis, Card, Columns} from "nrcal/plots/card" */
import {model} from "nrcal/base/bokeh_internals.js"
import {change} from "nrcal/base/channel.js"
import {$, $$, buttonActions, differs, pause} from "nrcal/base/dom.js"
import {LABEL_SIZE, MARKER_SIZE, offsetsOf, sizeInCells} from "nrcal/plots/labels.js"
import "nrcal/plots/readout.js"

/** @typedef {any} Figure One of Bokeh's. */

/** @type {(index: number) => Figure} */
const figure = (index) => Bokeh.documents.map((/** @type {any} */ doc) => doc.get_model_by_name(`figure${index}`)).find(Boolean)

/** For each plot: its card, what it is a plot of, and how much it is enlarged. @type {{card: Card, subject: string, scale: number}[]} */
const drawn = []
/** The labels of the curves that are hidden, in every plot of the view. @type {Set<string>} */
const hidden = new Set()
const AXIS_SIZE = 12, BAR_WIDTH = 1.5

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

/** @type {(columns: Columns, scale: number) => Columns} */
function toDraw(columns, scale) {
  const shown = columns.label?.map((label) => !hidden.has(label))
  /** @param {(number | null)[]} line */
  const gaps = (line) => line.map((value) => value ?? NaN)
  /** @param {number} pixels */
  const grown = (pixels) => pixels * scale
  /** @type {Record<string, (value: any) => unknown>} */
  const changes = {xs: gaps, ys: gaps, size: grown, line_width: grown, line_dash: (dashes) => dashes.map(grown).map(Math.round)}
  return Object.fromEntries(Object.entries(columns).map(([name, column]) => {
    const kept = shown ? column.filter((_, row) => shown[row]) : column
    return [name, name in changes ? kept.map(changes[name]) : kept]
  }))
}

/** @type {(plot: Figure, name: string) => any} */
const layer = (plot, name) => plot.renderers.find((/** @type {any} */ one) => one.name === name)

/** @param {number} index */
function drawLabels(index) {
  const plot = figure(index), {card, scale} = drawn[index], {labels} = card.layers, {glyph, data_source} = layer(plot, "labels")
  const [x, y] = /** @type {const} */ (["x", "y"]).map((side) => ({...card[side], low: plot[`${side}_range`].start, high: plot[`${side}_range`].end}))
  const area = {x, y, width: plot.inner_width, height: plot.inner_height}, none = labels.text.map(() => 0)
  const marks = {labels, markers: layer(plot, "markers").data_source.data, dots: layer(plot, "dots").data_source.data}
  const size = card.tiled ? Math.max(LABEL_SIZE - 2, sizeInCells(labels.text, area, LABEL_SIZE * scale)) : LABEL_SIZE * scale
  const data = {...labels, ...(card.tiled ? {x_offset: none, y_offset: none} : offsetsOf(marks, card.texts, area, scale))}
  if (differs(glyph, size)) glyph.text_font_size = {value: `${size}px`}
  if (differs(data_source, data)) data_source.data = data
}

/** @param {number} index */
function drawLayers(index) {
  const {card, scale} = drawn[index]
  for (const {name, data_source} of figure(index).renderers) {
    if (name !== "labels" && differs(data_source, [card.layers[name], [...hidden], scale])) data_source.data = toDraw(card.layers[name], scale)
  }
  drawLabels(index)
}

export function showHidden() {
  for (const entry of $$(".legend button")) entry.setAttribute("aria-pressed", String(!hidden.has(entry.dataset.label ?? "")))
}

export const showEveryCurve = () => hidden.clear()

/** @param {number} index */
function watch(index) {
  const plot = figure(index)
  const show = () => { $(".unzoom", $$(".card")[index]).hidden = !isZoomed(plot) }
  for (const range of [plot.x_range, plot.y_range]) range.change.connect(show)
  // Bokeh reports a size in the midst of its layout.
  for (const part of [plot.x_range, plot.y_range, plot.properties.inner_width, plot.properties.inner_height]) {
    part.change.connect(() => queueMicrotask(() => drawLabels(index)))
  }
  if (matchMedia("(pointer: coarse)").matches) plot.toolbar.tools[0].active = false  // a finger must scroll the page
}

// A bare plot has no axes and no borders. It cannot be zoomed, as its handles would not follow.
/** @type {(plot: Figure, bare: boolean, scale: number) => void} */
function drawFrame(plot, bare, scale) {
  if (!differs(plot, [bare, scale])) return
  const type = `${AXIS_SIZE * scale}px`
  for (const axis of [...plot.below, ...plot.left]) axis.setv({axis_label_text_font_size: type, major_label_text_font_size: type})
  layer(plot, "markers").glyph.size = {value: MARKER_SIZE * scale}
  layer(plot, "bars").glyph.line_width = {value: BAR_WIDTH * scale}
  plot.borders ??= Object.fromEntries(["left", "right", "top", "bottom"].map((side) => [`min_border_${side}`, plot[`min_border_${side}`]]))
  for (const part of [...plot.below, ...plot.left, ...plot.center.filter((/** @type {any} */ {type}) => type === "Grid")]) part.visible = !bare
  plot.setv({outline_line_alpha: bare ? 0 : 1, ...Object.fromEntries(Object.entries(plot.borders).map(([side, size]) => [side, bare ? 0 : Math.round(size * scale)]))})
}

/** Type, lines and marks at a multiple of their size. @type {(index: number, scale: number) => void} */
export function magnify(index, scale) {
  if (!drawn[index] || drawn[index].scale === scale) return
  drawn[index].scale = scale
  drawFrame(figure(index), drawn[index].card.bare, scale)
  drawLayers(index)
}

/** @type {(index: number, card: Card, view: string) => void} */
export function drawPlot(index, card, view) {
  const plot = figure(index), before = drawn[index]
  if (!before) watch(index)
  // A message in the plot's place changes nothing, so a zoom outlasts a setting with no result.
  const subject = card.message && before ? before.subject : [view, card.x.label, card.y.label].join()
  const same = before?.subject === subject
  drawn[index] = {card, subject, scale: before?.scale ?? 1}
  if (!card.message) {
    const keepZoom = same && isZoomed(plot)
    drawFrame(plot, card.bare, drawn[index].scale)
    drawAxis(plot, "x", card.x, keepZoom)
    drawAxis(plot, "y", card.y, keepZoom)
  }
  drawLayers(index)
}

/** @type {(index: number) => Promise<HTMLCanvasElement>} */
export async function canvasOf(index) {
  const view = Bokeh.index.get_one(figure(index))
  await view.ready
  return view.export("png", true).canvas
}

// What a saved picture needs in order to match the screen.
/** @param {number} index */
export function asShown(index) {
  const {x_range: x, y_range: y} = figure(index)
  return {hidden: [...hidden], zoom: isZoomed(figure(index)) ? [x.start, x.end, y.start, y.end] : null}
}

/** @param {HTMLElement} button */
const cardIndex = (button) => $$(".card").findIndex((card) => card.contains(button))
buttonActions.toggle_curve = ({label}) => {
  if (!hidden.delete(label)) hidden.add(label)
  drawn.forEach((_, index) => drawLayers(index))
  showHidden()
}
buttonActions.unzoom = (_, button) => {
  const plot = figure(cardIndex(button))
  for (const range of [plot.x_range, plot.y_range]) range.reset()
}

document.addEventListener("nrcal:tap", (event) => {
  const {plot, x, y} = /** @type {CustomEvent} */ (event).detail
  if (drawn[plot].card.pickable) change({action: "pick", plot, x, y})
})
