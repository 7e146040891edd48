// What the student has done in the course. It stays in this browser, and is sent nowhere.
/** @import {Lesson} from "nrcal/messages" */
import {$, $$, buttonActions, differs, element, remembered} from "nrcal/base/dom.js"

// A course is known by its folder. Earlier releases kept one record for a whole host, and each course starts from that.
const KEY = `nrcal-progress-2:${location.pathname.replace(/[^/]*$/, "")}`, HOSTS_KEY = "nrcal-progress-1"

/** @typedef {{lesson: string, step: number, title: string, missed: boolean, inherited?: boolean}} Done */

/** Without storage, this lasts until the page is closed. @type {Done[]} */
let done = []
/** The step on the screen, whether it was seen unanswered, and whether an answer to it is on its way. */
let shown = {lesson: /** @type {Lesson | null} */ (null), wasOpen: false, isAnswering: false}

/** @type {(key: string) => Done[] | undefined} */
function saved(key) {
  try {
    return JSON.parse(remembered(key) ?? "null")?.filter((/** @type {Done} */ one) => typeof one?.lesson === "string")
  } catch {
    return undefined
  }
}

const read = () => done = saved(KEY) ?? saved(HOSTS_KEY)?.map((one) => ({...one, inherited: true})) ?? done

/** @param {Done[]} steps */
function write(steps) {
  remembered(KEY, JSON.stringify(done = steps))
}

/** A step that was once answered rightly stays so. @type {(lesson: Lesson, missed: boolean) => void} */
function record({name, step, title}, missed) {
  const earlier = read().find((one) => one.lesson === name && one.step === step)
  if (missed && earlier?.title === title && !earlier.missed) return
  write([...done.filter((one) => one !== earlier), {lesson: name, step, title, missed}])
}

/** @param {Lesson} lesson */
const asks = ({choices, goal}) => choices.length > 0 || goal !== null

/**
 * Only what the student does here counts, and not an answer that a link or the browser's history brings.
 * A skipped question is missed, and so is an exercise whose solution was shown.
 * @param {Lesson | null} lesson
 */
export function recordProgress(lesson) {
  const isNew = lesson?.name !== shown.lesson?.name || lesson?.step !== shown.lesson?.step
  if (isNew) shown = {lesson, wasOpen: false, isAnswering: false}
  shown.lesson = lesson
  if (!lesson || lesson.fault) return
  const {waiting, goal, choices, answer, right} = lesson, isOpen = waiting || goal === false
  if (!asks(lesson) && isNew) record(lesson, false)
  if (shown.wasOpen && !isOpen) record(lesson, choices.length ? answer !== right : answer !== null)
  shown.wasOpen = isOpen
  shown.isAnswering &&= isOpen
}

// A question that is passed counts as skipped. Of an answer whose verdict never came, nothing is known.
document.addEventListener("click", ({target}) => {
  if (!(target instanceof Element)) return
  if (target.closest("#choices button:not(#pass)")) shown.isAnswering = true
  const {lesson, isAnswering} = shown
  if (target.closest("#next") && lesson && asks(lesson) && !isAnswering) record(lesson, true)
}, {capture: true})  // before the button acts, as a recording shows the next step at once

/** On the list of lessons. A lesson that is partly done opens at its first open step. */
export function showProgress() {
  const cards = $$(".lessons button")
  if (cards.length === 0) return
  const own = read().filter((one) => !one.inherited || cards.some((card) => card.dataset.lesson === one.lesson))
  if (own.length < done.length) write(own)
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
  showProgress()
  $("#main").focus()  // the button is gone
}
