// Frames that were recorded in advance. This only chooses among them, and computes nothing.
/** @import {Change, Frame, Line, Positions, State, Texts} from "nrcal/messages" */
import {$, element} from "nrcal/base/dom.js"
import {nearest} from "nrcal/base/positions.js"

/**
 * @typedef {object} Recording A frame for each combination of `positions`, in which the last control moves fastest.
 * @property {Texts} values Of all controls, at the start.
 * @property {Positions} positions
 * @property {Texts} solution Of an exercise.
 * @property {Partial<State>} [words] What the sidebar says, where it shows.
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
/** @type {Map<string, Recording>} */
const loaded = new Map()

/** @param {Place} place */
function keyOf({view, lesson, step, answer}) {
  if (!lesson) return view
  return `${lesson}/${step}/${answer === null && `${lesson}/${step}/before` in parts ? "before" : "after"}`
}

/** A file is a script, because a page that is opened from disk may not fetch. @type {(file: string) => Promise<any>} */
export const contentOf = (file) => new Promise((resolve, reject) => {
  const script = element("script", {src: file})
  script.onload = script.onerror = () => {
    if ("content" in script) return resolve(script.content)
    reject(new Error(`The file ${file} did not load. Check the connection, or unpack the whole folder, and reload the page.`))
  }
  document.head.append(script)
})

/** @param {string} key */
async function load(key) {
  const part = parts[key]
  if (typeof part !== "string") return part
  if (!loaded.has(key)) loaded.set(key, await contentOf(part))
  return /** @type {Recording} */ (loaded.get(key))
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
  const {values: start, positions, frames, pool, words} = await load(keyOf(place))
  const values = {...start}
  let index = 0
  for (const [name, texts] of Object.entries(positions)) {
    values[name] = nearest(texts, place.moves[name] ?? start[name]) ?? start[name]
    index = index * texts.length + texts.indexOf(values[name])
  }
  const query = queryOf(place, Object.fromEntries(Object.entries(values).filter(([name, text]) => text !== start[name])))
  line.receive({type: "state", turn, values, positions: words ? undefined : positions, query, place: [place.view, place.lesson, place.step], pin: "", training: "", idle: {}, all_idle: "", ...words})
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

/** Where a change leads, if a recording holds just that. @type {(place: Place, change: Change) => Promise<Place | null>} */
async function exactly(place, change) {
  let wanted = null
  if (change.action === "ready" || change.action === "revisit") {
    const {view = "overview", lesson, ...moves} = Object.fromEntries(new URLSearchParams(change.query))
    wanted = lesson ? ofLink(change.query) : {...START, view, moves}
    if (lesson && change.query.includes("view=")) wanted.moves.view = view
  } else if (change.action === "set" && !place.lesson) {
    const {view = place.view, ...moves} = change.values
    wanted = {...START, view, moves}
  } else if (change.action === "lesson" || change.action === "answer" || (change.action === "set" && !change.values.view)) {
    wanted = await changed(place, change)
  }
  if (!wanted || !Object.hasOwn(parts, keyOf(wanted)) || (!wanted.lesson && wanted.view.includes("/"))) return null
  const {values, positions} = await load(keyOf(wanted))
  return Object.entries(wanted.moves).every(([name, text]) => text === values[name] || positions[name]?.includes(text)) ? wanted : null
}

/**
 * Stands in for a model that is loading. From the first change that no recording holds, it answers none, so the page
 * keeps them all for the model.
 * @param {Line} line
 */
export function playWhileExact(line) {
  /** @type {Promise<Place | null>} */
  let work = Promise.resolve(START)
  line.open((message) => {
    if (!("turn" in message)) return line.receive({type: "alert", texts: ["The model is still loading. Try that again in a moment."]})
    work = work.then(async (place) => {
      const wanted = place && await exactly(place, message)
      if (wanted) await show(line, wanted, message.turn)
      return wanted
    }).catch(() => null)
  })
  return {
    first: work,
    /** It resolves to whether every change was answered. */
    async stop() {
      line.close()
      return await work !== null
    },
  }
}
