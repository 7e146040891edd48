// All that is wrong with the page's layout, as sentences. Words are measured where Bokeh really paints them.
async ({inSight, least}) => {
  const faults = [], all = (selector, root = document) => [...root.querySelectorAll(selector)]
  const paint = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))
  const covers = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1
  const holds = (a, b) => b.left >= a.left - 1 && b.right <= a.right + 1 && b.top >= a.top - 1 && b.bottom <= a.bottom + 1

  function paintedWords(view, {left, top}) {
    const canvas = CanvasRenderingContext2D.prototype, fillText = canvas.fillText, words = new Map()
    canvas.fillText = function (text, x, y) {
      fillText.call(this, text, x, y)
      if (this.canvas !== view.canvas_view.primary.canvas || !text.trim()) return
      const size = this.measureText(text), turn = this.getTransform()
      const corners = [[x - size.actualBoundingBoxLeft, y - size.actualBoundingBoxAscent], [x + size.actualBoundingBoxRight, y + size.actualBoundingBoxDescent]]
        .map(([x, y]) => turn.transformPoint({x, y}))
      const xs = corners.map(({x}) => left + x), ys = corners.map(({y}) => top + y)
      words.set([text, xs, ys].join(), {name: text, left: Math.min(...xs), right: Math.max(...xs), top: Math.min(...ys), bottom: Math.max(...ys)})
    }
    view.request_repaint()
    view.repaint()
    canvas.fillText = fillText
    return [...words.values()]
  }

  // Smaller dots make a cloud, which words may lie on.
  const marks = ({model, frame}, {left, top}) => model.renderers.filter(({name}) => ["markers", "dots"].includes(name))
    .flatMap(({data_source: {data}, glyph}) => [...data.x].map((x, row) => ({
      x: left + frame.x_scale.compute(x), y: top + frame.y_scale.compute(data.y[row]), half: (data.size?.[row] ?? glyph.size.value) / 2,
    })))
    .filter(({x, y, half}) => half >= 3 && frame.bbox.contains(x - left, y - top))
    .map(({x, y, half}) => ({name: "a mark", left: x - half, right: x + half, top: y - half, bottom: y + half}))

  function printed(element) {
    const range = document.createRange()
    range.selectNodeContents(element)
    const {left, right, top, bottom, height} = range.getBoundingClientRect()
    return {name: element.textContent, left, right, top: top + height / 6, bottom: bottom - height / 6}  // less the leading
  }

  const views = all(".card").map((_, index) => [...Bokeh.index.query((view) => view.model.name === `figure${index}`)][0])
  // Not `view.ready`, which can wait for ever on a painting that a later one has replaced.
  const hasItsSize = ({el, bbox}) => !el.offsetWidth || Math.abs(el.offsetWidth - bbox.width) + Math.abs(el.offsetHeight - bbox.height) < 3
  for (let pass = 0; pass < 2 || (pass < 50 && !views.every(hasItsSize)); pass++) await paint()
  for (const view of views) view.repaint()
  await paint()  // a new size moves the labels
  for (const [index, card] of all(".card").entries()) {
    if (!card.checkVisibility({visibilityProperty: true}) || card.matches(".empty")) continue
    const view = views[index], canvas = view.el.getBoundingClientRect(), say = (fault) => faults.push(`plot ${index + 1}: ${fault}`)
    if (view.frame.bbox.height < least) say(`it is ${view.frame.bbox.height} px tall`)
    const painted = paintedWords(view, canvas), words = [...painted, ...all(".receives:not(:empty), .printed, .handle", card).map(printed)]
    if (words.length === 0) say("no words were found")
    for (const word of painted) if (!holds(canvas, word)) say(`“${word.name}” is cut off`)
    const others = marks(view, canvas)
    words.forEach((word, n) => {
      const other = [...words.slice(n + 1), ...(painted.includes(word) ? others : [])].find((one) => covers(one, word))
      if (other) say(`“${other.name}” covers “${word.name}”`)
    })
  }

  for (const one of all("html, header, #sidebar, main, #lesson, .card, #headline li")) {
    const spills = one.scrollWidth > one.clientWidth + 1 || (one.matches(".card") && one.scrollHeight > one.clientHeight + 1)
    if (spills) faults.push(`${one.id || one.className || one.tagName} overflows`)
  }
  for (const selector of inSight) {
    const element = document.querySelector(selector), place = element?.getBoundingClientRect(), pane = element?.closest("#lesson, main")
    if (!place?.height) faults.push(`${selector} is hidden`)
    else if (pane.scrollTop || scrollY || ![pane.getBoundingClientRect(), new DOMRect(0, 0, innerWidth, innerHeight)].every((one) => holds(one, place))) {
      faults.push(`${selector} needs scrolling`)
    }
  }
  return faults
}
