// A lesson's panel. A step that names its plots shows only those, and borrows the controls that it names.
/** @import {Lesson} from "nrcal/messages" */
import {$, $$, buttonActions, differs, element, field} from "nrcal/base/dom.js"
import {fill} from "nrcal/base/text.js"
import {recordProgress, showReview} from "nrcal/panels/progress.js"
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
  $("#covered").hidden = !lesson?.waiting || parts?.length !== 0 || Boolean(lesson.picture)
  document.body.classList.toggle("predicting", Boolean(parts && lesson?.waiting))
  const hasNoSidebar = Boolean(parts) || document.body.matches(".recorded")
  borrowControls(hasNoSidebar && lesson && !lesson.waiting ? lesson.controls : [])
  $("#everything").hidden = !lesson?.shown || lesson.waiting
  fill($("#everything"), showsEverything ? "Show only this step" : "Show everything")
}

/** @type {(answer: number, words: string) => string} */
const choiceButton = (answer, words) => `<button data-action="answer" data-answer="${answer}"${answer ? "" : ' id="pass"'}>${words}</button>`

/** @type {(buttons: string[], verdict: string, isRight: boolean) => void} */
function showVerdict(buttons, verdict, isRight) {
  fill($("#choices"), buttons.join(""), "innerHTML")
  fill($("#verdict"), verdict, "innerHTML")
  $("#verdict").className = isRight ? "right" : ""
}

/** @param {Lesson} lesson */
function showChoices({choices, waiting, answer, right, goal}) {
  /** @param {number | null} number */
  const words = (number) => choices[(number ?? 0) - 1]?.replace(/<\/?p>/g, "").trim()
  if (goal) showVerdict([], answer === null ? "<b>You have reached the goal.</b>" : "<b>This is a solution.</b>", true)
  else if (goal === false) showVerdict([choiceButton(0, "Show a solution")], "The goal is not reached yet.", false)
  else if (waiting) showVerdict([...choices.map((_, index) => choiceButton(index + 1, words(index + 1))), choiceButton(0, "Skip the question")], "", false)
  else if (choices.length === 0) showVerdict([], "", false)
  else if (answer === right) showVerdict([], `<b>Right:</b> ${words(right)}`, true)
  else showVerdict([], `${words(answer) ? `You chose “${words(answer)}”. ` : ""}<b>The answer is:</b> ${words(right)}`, false)
}

/** @param {Lesson["numbers"]} numbers */
function showNumbers(numbers) {
  if (!differs($("#numbers"), numbers)) return
  $("#numbers").replaceChildren(...numbers.map(({label, text, earlier}) =>
    element("li", {}, element("span", {}, label), element("b", {}, text), element("small", {}, earlier && `was ${earlier}`))))
}

/** The keyboard's focus must not vanish with the button that had it. @param {Lesson | null} panel */
export function showLesson(panel) {
  const hadFocus = $("#lesson").contains(document.activeElement)
  showPanel(panel)
  if (!hadFocus || document.activeElement?.matches("#lesson :not([hidden], [hidden] *, :disabled)")) return
  $(!panel ? "#main" : $("#verdict").textContent ? "#verdict" : "#lesson-title").focus()
}

/** @param {Lesson | null} panel */
function showPanel(panel) {
  const before = lesson
  lesson = panel
  $("#lesson").hidden = !lesson
  document.body.classList.toggle("in-lesson", Boolean(lesson))
  showNumbers(lesson?.numbers ?? [])
  fill($("#picture"), lesson?.picture ?? "", "innerHTML")
  recordProgress(lesson)
  if (!lesson) return showsEverything = false
  showReview(lesson.review)
  $("#lesson").classList.toggle("exercise", lesson.goal !== null)
  const {name, step, steps, following, choices} = lesson, isLast = step === steps, isAsked = choices.length > 0 || lesson.goal !== null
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
  fill($("#next"), !isLast ? "Next step" : !following ? "Finish" : lesson.waiting ? "Next lesson" : `Next lesson: ${following.title}`)
  $("#next").classList.toggle("primary", !lesson.waiting && lesson.goal !== false)
  $("#answer").hidden = lesson.waiting
  $("#answer summary").hidden = isAsked || !lesson.question
  if (before?.name !== name || before.step !== step) {
    $("#answer").toggleAttribute("open", !lesson.question)
    $("#lesson-title").focus()
    chooseQuickSlider(lesson.controls)
  } else if (before.waiting && !lesson.waiting) $("#verdict").focus()
  if (isAsked) $("#answer").toggleAttribute("open", true)
}

buttonActions.everything = () => {
  showsEverything = !showsEverything
  showFocus()
}
