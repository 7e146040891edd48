// Replaces the data of the live plots. Whatever has not changed is left alone.
const figure = (index) => Bokeh.documents.map((doc) => doc.get_model_by_name(`figure${index}`)).find(Boolean)

function drawAxis(axis, range, {label, low, high, ticks}) {
  if (!differs(axis, [label, low, high, ticks])) return
  range.setv({start: low, end: high})
  axis.ticker.ticks = ticks.map(([position]) => position)
  axis.setv({axis_label: label, major_label_overrides: new Map(ticks)})
}

function drawPlot(index, {layers, x, y}) {
  const plot = figure(index)
  drawAxis(plot.below[0], plot.x_range, x)
  drawAxis(plot.left[0], plot.y_range, y)
  for (const {name, data_source} of plot.renderers) {
    const columns = layers[name]
    if (!differs(data_source, columns)) continue
    if (columns.ys) columns.ys = columns.ys.map((line) => line.map((value) => value ?? NaN))  // null is a gap
    data_source.data = columns
  }
}
