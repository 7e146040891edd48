// A lesson's panel. A step that names its plots shows only those, and borrows the controls that it names.
/** @import {Lesson} from "nrcal/messages" */
import {$, $$, buttonActions, differs, field} from "nrcal/base/dom.js"
import {fill} from "nrcal/base/text.js"
import {chooseQuickSlider} from "nrcal/panels/quick_slider.js"

/** @type {Lesson | null} */
let lesson = null
let showsEverything = false
/** Each control, and the mark of its own place. @type {Map<HTMLElement, Comment>} */
const borrowed = new Map()

/** @param {string[]} names */
function borrowControls(names) {
  if (!differs($("#lesson-controls"), names)) return
  for (const [control, mark] of borrowed) mark.replaceWith(control)
  borrowed.clear()
  for (const control of names.map((name) => $(`#control-${name}`)).filter(Boolean)) {
    const mark = document.createComment("")
    control.replaceWith(mark)
    borrowed.set(control, mark)
    $("#lesson-controls").append(control)
  }
}

// The cards and the plots' positions that may show, or null for all.
const partsShown = () => lesson && (lesson.waiting || !showsEverything) ? lesson.shown : null

export function showFocus() {
  const parts = partsShown()
  document.body.classList.toggle("focused", Boolean(parts))
  $("#headline").hidden = parts !== null && !parts.includes("cards")
  $$(".card").forEach((card, index) => card.classList.toggle("aside", parts !== null && !parts.includes(String(index + 1))))
  $("#cards").dataset.shown = String($$(".card:not([hidden], .aside)").length)
  $("#covered").hidden = !lesson?.waiting || $("#cards").dataset.shown !== "0"
  document.body.classList.toggle("predicting", Boolean(lesson?.waiting))
  borrowControls(parts && lesson && !lesson.waiting ? lesson.controls : [])
  $("#everything").hidden = !lesson?.shown || lesson.waiting
  fill($("#everything"), showsEverything ? "Show only this step" : "Show everything")
}

/** @param {Lesson} lesson */
function showChoices({choices, waiting, answer, right}) {
  /** @param {number | null} number */
  const words = (number) => choices[(number ?? 0) - 1]?.replace(/<\/?p>/g, "").trim()
  const buttons = choices.map((_, index) => `<button data-action="answer" data-answer="${index + 1}">${words(index + 1)}</button>`)
  fill($("#choices"), waiting ? `${buttons.join("")}<button data-action="answer" data-answer="0" id="pass">Skip the question</button>` : "", "innerHTML")
  const verdict = answer === right ? `<b>Right:</b> ${words(right)}`
    : `${words(answer) ? `You chose “${words(answer)}”. ` : ""}<b>The answer is:</b> ${words(right)}`
  fill($("#verdict"), waiting || choices.length === 0 ? "" : verdict, "innerHTML")
  $("#verdict").className = answer === right ? "right" : ""
}

/** @param {Lesson | null} panel */
export function showLesson(panel) {
  const before = lesson
  lesson = panel
  $("#lesson").hidden = !lesson
  document.body.classList.toggle("in-lesson", Boolean(lesson))
  if (!lesson) return showsEverything = false
  const {name, step, steps, following, choices} = lesson, isLast = step === steps
  fill($("#lesson-place"), `Step ${step} of ${steps} · ${lesson.lesson_title}`)
  fill($("#lesson-title"), lesson.title)
  fill($("#question"), lesson.question, "innerHTML")
  fill($("#explanation"), lesson.explanation, "innerHTML")
  showChoices(lesson)
  $("#off-script").hidden = lesson.holds
  Object.assign($("#back").dataset, {lesson: name, step: step - 1})
  Object.assign($("#restore").dataset, {lesson: name, step})
  Object.assign($("#next").dataset, isLast ? {lesson: following?.name ?? "", step: 1} : {lesson: name, step: step + 1})
  field("#back").disabled = step === 1
  fill($("#next"), !isLast ? "Next step" : following ? `Next lesson: ${following.title}` : "Finish")
  $("#next").classList.toggle("primary", !lesson.waiting)
  $("#answer").hidden = lesson.waiting
  $("#answer summary").hidden = choices.length > 0
  if (before?.name !== name || before.step !== step) {
    $("#answer").toggleAttribute("open", !lesson.question)
    $("#lesson-title").focus()
    chooseQuickSlider(lesson.controls)
  } else if (before.waiting && !lesson.waiting) $("#verdict").focus()
  if (choices.length) $("#answer").toggleAttribute("open", true)
}

buttonActions.everything = () => {
  showsEverything = !showsEverything
  showFocus()
}
