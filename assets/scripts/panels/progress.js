// What the student has done in the course. It stays in this browser, and is sent nowhere.
/** @import {Lesson} from "nrcal/messages" */
import {$, $$, buttonActions, differs, element, remembered} from "nrcal/base/dom.js"

const KEY = "nrcal-progress-1"

/** @typedef {{lesson: string, step: number, title: string, missed: boolean}} Done */

/** Without storage, this lasts until the page is closed. @type {Done[]} */
let done = []

function read() {
  try {
    const saved = JSON.parse(remembered(KEY) ?? "null")
    if (Array.isArray(saved)) done = saved.filter((one) => typeof one?.lesson === "string")
  } catch {
    done = []
  }
  return done
}

/** @param {Done[]} steps */
function write(steps) {
  remembered(KEY, JSON.stringify(done = steps))
}

/** A skipped question counts as missed, and so does an exercise whose solution was shown. @param {Lesson} lesson */
export function recordProgress({name, step, title, waiting, goal, choices, answer, right}) {
  if (!name || waiting || goal === false) return
  const missed = choices.length ? answer !== right : goal === true && answer !== null
  const entry = {lesson: name, step, title, missed}
  if (differs($("#lesson"), entry)) write([...read().filter((one) => one.lesson !== name || one.step !== step), entry])
}

/** On the list of lessons. A lesson that is partly done opens at its first open step. */
export function showProgress() {
  const cards = $$(".lessons button")
  if (cards.length === 0) return
  read()
  for (const card of cards) {
    const steps = Array.from({length: Number(card.dataset.steps)}, (_, index) => index + 1)
    const open = steps.filter((step) => !done.some((one) => one.lesson === card.dataset.lesson && one.step === step))
    const count = steps.length - open.length
    $(".done", card).textContent = open.length === 0 ? "✓ Done" : count ? `${count} done` : ""
    card.dataset.step = String(open[0] ?? 1)
  }
  $("#forget").hidden = done.length === 0
}

/** @param {boolean} isShown */
export function showReview(isShown) {
  $("#review").hidden = !isShown
  if (!isShown || !differs($("#review"), read())) return
  const missed = done.filter((one) => one.missed)
  $("#review p").textContent = missed.length ? "You missed or skipped these. Try them again:" : "You have no missed questions to revisit."
  $("#review div").replaceChildren(...missed.map(({lesson, step, title}) => {
    const button = element("button", {textContent: title})
    Object.assign(button.dataset, {action: "lesson", lesson, step})
    return button
  }))
}

buttonActions.forget_progress = () => {
  write([])
  differs($("#lesson"), null)
  showProgress()
}
