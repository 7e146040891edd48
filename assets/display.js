// Showing what the server sends. Text from users only ever goes in as textContent.

// Leaves an element alone if nothing changed, which keeps the focus and spares a layout.
function fill(element, content, property = "textContent") {
  if (!differs(element, content)) return
  element[property] = content
  if (element.matches(".explained") && !$("table", element)) markTerms(element)
  if (property === "innerHTML" && $(".math", element)) typeset(element)
}

function fillList(list, texts) {
  if (!differs(list, texts)) return
  list.replaceChildren(...texts.map((text) => Object.assign(document.createElement("li"), {textContent: text})))
  if (list.matches(".explained")) markTerms(list)
}

// An error stays until it is dismissed, and "busy" until its answer comes.
let alertTimer = null
function showAlert(texts, kind = "error") {
  clearTimeout(alertTimer)
  if (kind === "done") alertTimer = setTimeout(dismissAlert, 2500 * texts.length ** 2)
  $("#alert").dataset.kind = kind
  fillList($("#alert ul"), texts)
  $("#alert button").hidden = texts.length === 0
}

const dismissAlert = () => showAlert([], "")

// Bokeh's own MathJax, from this server, and only once a formula is shown.
let mathjax = null
async function typeset(element) {
  mathjax ??= new Promise((resolve) => {
    const script = document.createElement("script")
    script.src = $("#bokeh").src.replace("bokeh.min.js", "bokeh-mathjax.min.js")
    script.onload = () => resolve(internals.mathjax())
    script.onerror = () => setTimeout(() => {
      mathjax = null
      typeset(document.body)
    }, 3000)
    document.head.append(script)
  })
  const {tex2svg} = await mathjax
  for (const formula of $$(".math:not([role])", element)) {
    const tex = formula.textContent
    formula.replaceChildren($("svg", tex2svg(tex, {display: formula.matches(".block")})))
    formula.firstChild.setAttribute("aria-hidden", "true")
    formula.setAttribute("role", "img")
    formula.setAttribute("aria-label", tex)
  }
}

function showCards(cards, view, isNewest) {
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
    element.style.setProperty("--aspect", card.aspect)
    drawPlot(index, card, view)
  })
}

handlers.frame = (message) => {
  if (message.cards) {
    showLesson(message.lesson)
    showCards(message.cards, message.view, isCurrent(message))
    showFocus()
    fill($("#headline"), message.headline, "innerHTML")
    fill($("#prose"), message.html, "innerHTML")
    fillList($("#notes"), message.notes)
    limits = message.limits
    numbering = message.numbering
  }
  if (!isCurrent(message)) return
  if (message.cards) showValues()
  const waiting = document.body.dataset.phase === "waiting" && !message.cards
  document.body.dataset.phase = message.progress === null ? "settled" : waiting ? "waiting" : "simulating"
  if (message.progress === null) writeAddress()
  if (message.cards) document.body.dataset.coarse = message.coarse
  $("#deferred").hidden = !message.deferred
  $("#progress").value = message.progress ?? 0
}

handlers.alert = ({texts}) => showAlert(texts)
buttonActions.dismiss = dismissAlert
