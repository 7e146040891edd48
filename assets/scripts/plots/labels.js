// Keeps a plot's labels inside its frame, and clear of each other and of its marks. Only the browser knows their size.
/** @import {Axis, Columns, Text} from "nrcal/plots/card" */

/** @typedef {{x: number, y: number, width: number, height: number}} Box Its centre and size, in pixels. */
/** @typedef {{x: Axis, y: Axis, width: number, height: number}} Area The drawing area, with the limits on screen. */

export const LABEL_SIZE = 11
export const MARKER_SIZE = 9
const SMALLEST_MARK = 6  // smaller dots make a cloud
const LINE_HEIGHT = 1.2, BOLD = 1.1, NUDGES = 40
const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"))
ruler.font = "100px helvetica"

/** @type {(text: string, size: number) => {width: number, height: number}} */
function extent(text, size) {
  const lines = text.split("\n")
  return {width: size * Math.max(...lines.map((line) => ruler.measureText(line).width)) / 100, height: size * (1 + LINE_HEIGHT * (lines.length - 1))}
}

/** @type {(axis: Axis, value: number) => number} */
const along = ({low, high, log}, value) => log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low)

/** @type {(a: Box, b: Box) => boolean} */
const overlap = (a, b) => 2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height

/** The largest type, up to `size`, at which each text fits a cell of a map. @type {(texts: string[], area: Area, size: number) => number} */
export function sizeInCells(texts, {x, y, width, height}, size) {
  const fits = texts.map((text) => extent(text, 1.1)).flatMap((one) => [width / (x.high - x.low) / one.width, height / (y.high - y.low) / one.height])
  return Math.floor(Math.min(size, ...fits))
}

/** How far each label must move, in pixels. @type {(layers: Record<string, Columns>, texts: Text[], area: Area, scale: number) => Columns} */
export function offsetsOf({labels, markers, dots}, texts, area, scale) {
  /** @type {(layer: Columns, row: number) => {x: number, y: number}} */
  const centre = ({x, y}, row) => ({x: area.width * along(area.x, x[row]), y: area.height * (1 - along(area.y, y[row]))})
  const taken = labels.text.length === 0 ? [] : [markers, dots].flatMap((layer) => layer.x.flatMap((_, row) => {
    const size = layer.size?.[row] ?? MARKER_SIZE * scale
    return size < SMALLEST_MARK * scale ? [] : [{...centre(layer, row), width: size, height: size}]
  }))
  for (const {x, y, text, size} of texts) {
    taken.push({...centre({x: [x], y: [y]}, 0), ...extent(text, BOLD * size * area.width / (area.x.high - area.x.low))})
  }
  /** @type {(value: number, size: number, room: number) => number} */
  const within = (value, size, room) => Math.max(size / 2, Math.min(value, room - size / 2))
  const moves = labels.text.map((text, row) => {
    const {x, y} = centre(labels, row), size = extent(text, LABEL_SIZE * scale)
    if (!text || !(x >= 0 && x <= area.width && y >= 0 && y <= area.height)) return [0, 0]  // a zoom has left it out
    const places = Array.from({length: 2 * NUDGES}, (_, n) => ({
      ...size, x: within(x, size.width, area.width), y: within(y + scale * (n % 2 ? -n - 1 : n), size.height, area.height),
    }))
    const place = places.find((one) => !taken.some((other) => overlap(one, other))) ?? places[0]
    taken.push(place)
    return [place.x - x, place.y - y]
  })
  return {x_offset: moves.map(([x]) => x), y_offset: moves.map(([, y]) => y)}
}
