// The Lab's editor. The code stays in this browser, and goes to its worker only when the student presses Run.
/** @import {Card} from "nrcal/plots/card" */
import {showAlert} from "nrcal/base/alert.js"
import {ask, on} from "nrcal/base/channel.js"
import {$, $$, buttonActions, download, element, field, remembered} from "nrcal/base/dom.js"
import {fill} from "nrcal/base/text.js"
import {showCards} from "nrcal/plots/cards.js"

/** @typedef {{name: string, title: string, html: string, starter: string}} Task */

/** @type {Task[]} */
const tasks = JSON.parse($("#catalogue").textContent).live.tasks
const FREE = tasks[tasks.length - 1]
const KEY = `nrcal-lab-1:${location.pathname.replace(/[^/]*$/, "")}`
const editor = field("#lab textarea"), student = field("#lab-student")

/** `passed` holds the name and the code with which each task was last passed. @type {{student: string, task: string, code: Record<string, string>, passed: Record<string, string>}} */
const work = {student: "", task: "", code: {}, passed: {}, ...saved()}
/** What each task's last run gave. @type {Record<string, {passed?: boolean, message: string, printed: string, cards: Card[]}>} */
const results = {}
/** @type {{name: string, attempt: string} | null} */
let running = null
let isShown = false, tabLeaves = false

function saved() {
  try {
    return JSON.parse(remembered(KEY) ?? "{}")
  } catch {
    return {}
  }
}

// Only what has changed is written, so that a second tab cannot wipe out this one's work on another task.
/** @param {(stored: typeof work) => void} edit */
function store(edit) {
  const stored = {...work, ...saved()}
  for (const one of new Set([work, stored])) edit(one)
  remembered(KEY, JSON.stringify(stored))
}

const current = () => tasks.find(({name}) => name === work.task) ?? tasks[0]
/** @param {Task} task */
const codeOf = ({name, starter}) => work.code[name] ?? starter
/** @param {Task} task */
const attemptAt = (task) => `${work.student}\n${codeOf(task)}`

function show() {
  const task = current(), result = results[task.name], lines = Math.max(editor.value.split("\n").length, 12)
  $$("#lab .tabs button").forEach((button, index) => {
    const one = tasks[index], isDone = one !== FREE && work.passed[one.name] === attemptAt(one)
    fill(button, `${index + 1}. ${one.title}${isDone ? " ✓" : ""}`)
    button.setAttribute("aria-current", one === task ? "page" : "false")
  })
  fill($("#lab-task h2"), task.title)
  if (isShown) fill($("#lab-task > div"), task.html, "innerHTML")
  fill($("#lab-editor pre"), Array.from({length: lines}, (_, index) => index + 1).join("\n"))
  editor.setAttribute("rows", String(lines))
  fill($("#lab-feedback"), result?.message ?? "")
  $("#lab-feedback").className = result?.passed ? "right" : ""
  fill($("#lab-printed"), result?.printed ?? "")
  $("#lab-see").hidden = task !== FREE || !result?.passed
  field("[data-action=stop]").disabled = !running
  if (isShown) showCards({cards: result?.cards ?? [], view: "lab", legend: ""}, true)
}

/** @param {{passed?: boolean, message: string, cards?: Card[]}} outcome */
function finish(outcome) {
  if (!running) return
  const {name, attempt} = running
  Object.assign(results[name], outcome)
  if (outcome.passed) store((one) => { one.passed[name] = attempt })
  if (document.activeElement === $("[data-action=stop]")) $("[data-action=run]").focus()
  running = null
  show()
}

buttonActions.run = () => {
  const task = current()
  if (running) return
  if (document.body.dataset.model !== "live") return showAlert(["Python is still starting. Try again in a moment."], "done")
  if (!work.student.trim() && task !== FREE) {
    results[task.name] = {message: "Type your name or number first. It picks your own array.", printed: "", cards: []}
    student.focus()
    return show()
  }
  running = {name: task.name, attempt: attemptAt(task)}
  results[task.name] = {message: "Running…", printed: "", cards: []}
  show()
  ask({action: "run", student: work.student, task: task.name, code: codeOf(task)})
}
buttonActions.stop = () => ask({action: "stop"})
buttonActions.choose_task = ({task}) => {
  store((one) => { one.task = task })
  editor.value = codeOf(current())
  show()
}
buttonActions.download_lab = () => {
  const parts = tasks.map((task) => `# %% ${task.title}\n${codeOf(task).trimEnd()}\n`)
  download("nrcal_lab.py", new Blob([[`student = ${JSON.stringify(work.student)}\n`, ...parts].join("\n\n")]))
}

on("feedback", finish)
on("stopped", () => finish({message: "Your code was stopped before it had ended. It is kept, and so are your settings."}))
on("printed", ({text}) => {
  if (!running) return
  results[running.name].printed += text
  requestAnimationFrame(() => fill($("#lab-printed"), results[current().name]?.printed ?? ""))
})
on("frame", (frame) => {
  if (!("cards" in frame)) return
  isShown = document.body.classList.toggle("in-lab", frame.view === "lab")
  if (isShown) show()
})

student.addEventListener("input", () => {
  store((one) => { one.student = student.value })
  show()
})
editor.addEventListener("input", () => {
  store((one) => { one.code[current().name] = editor.value })
  show()
})
editor.addEventListener("keydown", (event) => {
  const {key, ctrlKey, metaKey, shiftKey} = event, line = editor.value.slice(0, editor.selectionStart ?? 0).split("\n").at(-1) ?? ""
  const isSelected = editor.selectionStart !== editor.selectionEnd, mayLeave = tabLeaves
  tabLeaves = key === "Escape"
  // Unlike a new value, this command can be undone.
  if (key === "Enter" && (ctrlKey || metaKey)) buttonActions.run({}, editor)
  else if (key === "Enter" && !event.isComposing) document.execCommand("insertText", false, `\n${line.match(/^ */)?.[0]}${line.trimEnd().endsWith(":") ? "    " : ""}`)
  else if (key === "Tab" && !shiftKey && !mayLeave && !isSelected) document.execCommand("insertText", false, "    ")
  else return
  event.preventDefault()
})

$("#lab .tabs").append(...tasks.map(({name}) => {
  const button = element("button")
  Object.assign(button.dataset, {action: "choose_task", task: name})
  return button
}))
student.value = work.student
editor.value = codeOf(current())
