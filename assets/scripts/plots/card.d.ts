// One plot of a frame.

export interface Axis {
  label: string
  low: number
  high: number
  log: boolean
  whole: boolean
  names: [number, string][]
  name: string
}

export interface Handle {
  x: number
  y: number
  value: number
  name: string
  color: string
  label: {x: number, y: number, text: string}
}

/** Words on a bare picture. `size` is in the picture's units. */
export interface Text {
  x: number
  y: number
  text: string
  color: string
  size: number
  bold: boolean
}

/** A place that can be picked. `option` names the option that has picked it, or is empty. */
export interface Spot {
  x: number
  y: number
  option: string
  color: string
}

export type Columns = Record<string, any[]>

export interface Card {
  title: string
  caption: string
  /** It stands in for data that do not exist. */
  message: string
  legend: string
  layers: Record<string, Columns>
  x: Axis
  y: Axis
  bare: boolean
  /** Whether it is a map, with a label in each cell. */
  tiled: boolean
  /** Whether a click on it changes the state. */
  pickable: boolean
  aspect: number
  handles: Handle[]
  texts: Text[]
  spots: Spot[]
}
