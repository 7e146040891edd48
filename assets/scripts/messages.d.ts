// All that passes between the page and its source of frames. docs/architecture.md describes the exchange.
import type {Card} from "nrcal/plots/card"

/** Values as a link writes them, by the name of a parameter or an option. */
export type Texts = Record<string, string>

/** The values that a recording has for each control that can move. */
export type Positions = Record<string, string[]>

// From the page.

/** These change the state. Each gets a `turn`, and is answered by a state and then by frames. */
export type Change =
  | {action: "ready", query: string, kept: unknown}
  | {action: "revisit", query: string}
  | {action: "set", values: Texts}
  | {action: "lesson", lesson: string, step: string}
  | {action: "answer", answer: string}
  | {action: "pick", plot: number, x: number, y: number}
  | {action: "real_array", real: string}
  | {action: "reset" | "new_hardware" | "pin" | "load_figure"}

/** These are not repeated after a lost connection. */
export type Request =
  | {action: "export", what: string}
  | {action: "save_chart", index: string, kind: string, hidden: string[], zoom: number[] | null}
  | {action: "save_interactive", index: string, slider: string, hidden: string[], zoom: number[] | null}
  | {action: "piece", index: number, name: string, offset: number, data: string}
  | {action: "read" | "example", what: string, repair: boolean}
  | {action: "reread", what: string, repair: boolean, columns: Record<string, string | number | null>, where: Texts, skip: number[]}
  | {action: "toggle_row", row: number}
  | {action: "run", student: string, task: string, code: string}
  | {action: "ping" | "leave" | "cancel" | "stop"}

export type Post = (message: Change & {turn: number} | Request) => void

// To the page.

export interface State {
  type: "state"
  turn: number
  values: Texts
  query: string
  /** The view, the lesson and the step. A new place is a new entry in the browser's history. */
  place: [string, string, number]
  pin: string
  /** How many pilots are sent, and how long they take. */
  training: string
  /** The reason for each control that does nothing here. */
  idle: Texts
  all_idle: string
  /** What a link cannot carry, sent when it changes. The page hands it back in "ready". */
  kept?: unknown
  /** A server sends none, as it takes any value. */
  positions?: Positions
}

export interface Progress {
  type: "frame"
  turn: number
  /** From 0 to 1, and null once this state has nothing more to come. */
  progress: number | null
  deferred: boolean
}

export interface Frame extends Progress {
  view: string
  coarse: boolean
  cards: Card[]
  headline: string
  doubt: string
  /** The schemes' entries, if several plots share them. */
  legend: string
  notes: string[]
  html: string
  /** The highest useful value of an option. */
  limits: Record<string, number>
  /** For an option that is a position from 1, the number that the visitor knows each position by. */
  numbering: Record<string, (number | string)[]>
  lesson: Lesson | null
}

export interface Lesson {
  name: string
  step: number
  steps: number
  lesson_title: string
  title: string
  question: string
  choices: string[]
  /** While the student is predicting, `right` and `explanation` are held back. */
  waiting: boolean
  answer: number | null
  right: number | null
  /** Whether an exercise's goal holds, and null for another step. Until it does, `explanation` is held back. */
  goal: boolean | null
  explanation: string
  /** `earlier` is the value before the last change, if that differs. */
  numbers: {label: string, text: string, earlier: string}[]
  picture: string
  /** Whether the step lists the student's missed questions. */
  review: boolean
  /** Why the step cannot be computed, if so. Its question then says the same. */
  fault: string
  /** Whether the step's checks hold at this state. */
  holds: boolean
  /** The cards and the plots' positions that show, or null for the whole page. */
  shown: string[] | null
  controls: string[]
  following: {name: string, title: string} | null
}

export interface Preview {
  type: "preview"
  what: string
  problem: string
  /** With two files, `side` is what goes before the column's role, and `file` is the heading above it. */
  columns: {key: string | number, name: string, about: string, cells: string[], role: string, side: string, file: string}[]
  roles: string[]
  choices: Record<string, string[]>
  where: Texts
  /** The rows that are skipped so far, and the refused one that could join them. */
  skip: number[]
  row: number | null
  /** The columns that the visitor has chosen so far. */
  mapped: Record<string, string | number | null>
  /** Roles that go without a column if the visitor gives them none. */
  optional: string[]
}

export type Message =
  | State
  | Progress
  | Frame
  | Preview
  | {type: "alert", texts: string[]}
  | {type: "working", text: string, done: number | null}
  | {type: "loaded", text: string}
  | {type: "download", name: string, data: string}
  | {type: "pong"}
  // Only the model in the browser sends these, on a student's code.
  | {type: "printed", text: string}
  | {type: "feedback", passed: boolean, message: string, cards: Card[]}
  | {type: "stopped"}

/** What a source of frames may do to the page. */
export interface Line {
  /** From now on, the page's messages go to `post`. The first is "ready". */
  open(post: Post): void
  close(): void
  receive(message: Message): void
}

declare global {
  /** Bokeh's script is loaded by a tag of its own, and ships no types with its Python package. */
  const Bokeh: any
}
