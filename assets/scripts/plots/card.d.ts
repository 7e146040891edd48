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
  aspect: number
  handles: Handle[]
}
