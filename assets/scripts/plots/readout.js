// What a hover over a plot says.

/**
 * Every curve's value at the point nearest to the pointer's x, `value`.
 * @param {{xs: number[][], ys: number[][], label: string[], line_alpha: number[]}} lines
 * @param {{x: number[], y: number[], error: number[], label: string[]}} dots
 * @param {{xs: number[][], ys: number[][], label: string[]}} bands Each goes out along its lower edge, and back along the upper.
 * @param {any} axis
 * @param {number} value
 */
function readout(lines, dots, bands, axis, value) {
  const {xs, ys, label, line_alpha} = lines
  const at = [...xs.flat(), ...dots.x].reduce((best, x) => Math.abs(x - value) < Math.abs(best - value) ? x : best, Infinity)
  /** @param {number} number */
  const text = (number) => String(Number(number.toPrecision(4))).replace("-", "−")
  const rows = new Map()
  /** @type {(name: string, part: string) => unknown} */
  const add = (name, part) => rows.set(name, [...rows.get(name) ?? [], part])

  xs.forEach((x, line) => {
    const y = ys[line], name = line_alpha[line] < 1 ? `${label[line]} (pinned)` : label[line]
    const exact = x.indexOf(at), next = x.findIndex((_, n) => n > 0 && (x[n - 1] - at) * (x[n] - at) < 0)
    const between = y[next - 1] + (y[next] - y[next - 1]) * (at - x[next - 1]) / (x[next] - x[next - 1])
    if (Number.isFinite(y[exact])) add(name, text(y[exact]))
    else if (Number.isFinite(between)) add(name, `≈ ${text(between)}`)
  })
  bands.xs.forEach((x, band) => {
    if (x.includes(at)) add(bands.label[band], `band ${[x.indexOf(at), x.lastIndexOf(at)].map((n) => text(bands.ys[band][n])).join(" to ")}`)
  })
  dots.x.forEach((x, n) => {
    if (x !== at) return
    const error = dots.error[n] ? ` ± ${dots.error[n].toPrecision(1)}` : ""
    add(dots.label[n], `${rows.has(dots.label[n]) ? "marker " : ""}${text(dots.y[n])}${error}`)
  })
  if (!Number.isFinite(at)) return "No curve is shown."
  const place = `${axis.axis_label} ${axis.formatter.args?.names.get(at) ?? text(at)}`.trim()
  return [place, ...[...rows].map(([name, parts]) => `${name}: ${parts.join(", ")}`)].join("\n")
}

// Bokeh's hover formatter is a piece of text, which cannot import this.
Object.assign(globalThis, {nrcalReadout: readout})
