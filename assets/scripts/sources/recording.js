// Frames that were recorded in advance. This only chooses among them, and computes nothing.
/** @import {Change, Frame, Line, Positions, Texts} from "nrcal/messages" */
import {$, element} from "nrcal/base/dom.js"
import {nearest} from "nrcal/base/positions.js"

/**
 * @typedef {object} Recording A frame for each combination of `positions`, in which the last control moves fastest.
 * @property {Texts} values Of all controls, at the start.
 * @property {Positions} positions
 * @property {Texts} solution Of an exercise.
 * @property {unknown[]} frames
 * @property {unknown[]} pool What an object {$: index} in a frame stands for.
 *
 * @typedef {object} Catalogue
 * @property {Record<string, string | Recording>} parts A recording or its file, by "plot", a view, or LESSON/STEP/SIDE.
 * @property {Record<string, [string, number]>} moved Where the steps of earlier releases are now, by LESSON/STEP.
 *
 * @typedef {{view: string, lesson: string, step: number, answer: number | null, moves: Texts}} Place
 */

/** @type {Catalogue} */
const {parts, moved} = JSON.parse($("#catalogue").textContent)
/** @type {Place} */
const START = {view: "plot" in parts ? "plot" : "lessons", lesson: "", step: 1, answer: null, moves: {}}
/** @type {Map<string, Promise<Recording>>} */
const loaded = new Map()

/** @param {Place} place */
function keyOf({view, lesson, step, answer}) {
  if (!lesson) return view
  return `${lesson}/${step}/${answer === null && `${lesson}/${step}/before` in parts ? "before" : "after"}`
}

/** A file is a script, because a page that is opened from disk may not fetch. @param {string} key */
function load(key) {
  const part = parts[key]
  const loading = loaded.get(key) ?? new Promise((resolve, reject) => {
    if (typeof part !== "string") return resolve(part)
    const script = element("script", {src: part})
    script.onload = script.onerror = () => {
      if ("recording" in script) return resolve(/** @type {Recording} */ (script.recording))
      loaded.delete(key)
      reject(new Error(`The file ${part} did not load. Check the connection, or unpack the whole folder, and reload the page.`))
    }
    document.head.append(script)
  })
  loaded.set(key, loading)
  return loading
}

/** @type {(value: any, pool: unknown[]) => any} */
function unpacked(value, pool) {
  if (Array.isArray(value)) return value.map((part) => unpacked(part, pool))
  if (value === null || typeof value !== "object") return value
  if ("$" in value) return unpacked(pool[value.$], pool)
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, unpacked(part, pool)]))
}

/** @type {(lesson: string, step: number) => Place} */
function atStep(lesson, step) {
  if (!lesson) return START
  const [name, number] = moved[`${lesson}/${step}`] ?? [lesson, step]
  if (`${name}/${number}/after` in parts) return {...START, lesson: name, step: number}
  throw new Error(`This course has no step ${step} in a lesson “${lesson}”. Choose one from the list.`)
}

/** @param {string} query */
function ofLink(query) {
  const {view, lesson = "", step = "1", answer, ...moves} = Object.fromEntries(new URLSearchParams(query))
  if (START.view === "plot") return START
  if (!lesson) return {...START, view: view === "glossary" ? view : "lessons"}
  return {...atStep(lesson, Number(step)), answer: /^\d+$/.test(answer) ? Number(answer) : null, moves}
}

/** @type {(place: Place, change: Change) => Promise<Place>} */
async function changed(place, change) {
  switch (change.action) {
    case "ready": case "revisit": return ofLink(change.query)
    case "lesson": return atStep(change.lesson, Number(change.step))
    case "answer": return {...place, answer: Number(change.answer), moves: (await load(keyOf(place))).solution}
    case "set": return change.values.view ? ofLink(`view=${change.values.view}`) : {...place, moves: {...place.moves, ...change.values}}
    default: return place
  }
}

/** @type {(place: Place, moves: Texts) => string} */
function queryOf({view, lesson, step, answer}, moves) {
  if (view === "plot") return location.search
  if (!lesson) return `?view=${view}`
  return `?${new URLSearchParams({lesson, step: String(step), ...(answer === null ? {} : {answer: String(answer)}), ...moves})}`
}

/** @type {(line: Line, place: Place, turn: number) => Promise<void>} */
async function show(line, place, turn) {
  const {values: start, positions, frames, pool} = await load(keyOf(place))
  const values = {...start}
  let index = 0
  for (const [name, texts] of Object.entries(positions)) {
    values[name] = nearest(texts, place.moves[name] ?? start[name]) ?? start[name]
    index = index * texts.length + texts.indexOf(values[name])
  }
  const query = queryOf(place, Object.fromEntries(Object.entries(values).filter(([name, text]) => text !== start[name])))
  line.receive({type: "state", turn, values, positions, query, place: [place.view, place.lesson, place.step], pin: "", training: "", idle: {}, all_idle: ""})
  /** @type {Frame} */
  const frame = unpacked(frames[index], pool)
  const lesson = frame.lesson && {...frame.lesson, answer: place.answer}
  line.receive({...frame, lesson, type: "frame", turn, progress: null, deferred: false})
}

/** @param {Line} line */
export function play(line) {
  let place = START, work = Promise.resolve()

  /** @type {(change: Change & {turn: number}) => Promise<void>} */
  async function answer(change) {
    try {
      const wanted = await changed(place, change)
      await show(line, wanted, change.turn)
      place = wanted
    } catch (fault) {
      await show(line, place, change.turn).catch(() => {})
      line.receive({type: "alert", texts: [/** @type {Error} */ (fault).message]})
    }
  }

  line.open((message) => {
    if ("turn" in message) work = work.then(() => answer(message))
  })
}
