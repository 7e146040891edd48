// Small helpers for the document. The template holds every element that is asked for by its id.

/** @type {(selector: string, root?: ParentNode) => HTMLElement} */
export const $ = (selector, root = document) => /** @type {HTMLElement} */ (root.querySelector(selector))

/** @type {(selector: string, root?: ParentNode) => HTMLElement[]} */
export const $$ = (selector, root = document) => /** @type {HTMLElement[]} */ ([...root.querySelectorAll(selector)])

// The same for controls, which have a value and can be disabled.
export const field = /** @type {(selector: string) => HTMLInputElement} */ ($)
export const fields = /** @type {(selector: string) => HTMLInputElement[]} */ ($$)

/** @type {WeakMap<object, string>} */
const given = new WeakMap()

/**
 * Whether a target was last given another value. It remembers this one.
 * @param {object} target
 * @param {unknown} value
 */
export function differs(target, value) {
  const text = JSON.stringify(value), isNew = given.get(target) !== text
  given.set(target, text)
  return isNew
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

/**
 * Listen on the whole document.
 * @param {string} type
 * @param {(target: HTMLInputElement) => void} listener
 */
export function onAny(type, listener) {
  document.addEventListener(type, ({target}) => target instanceof Element && listener(/** @type {HTMLInputElement} */ (target)))
}

/** What each button does, by its data-action. @type {Record<string, (data: Record<string, string>, button: HTMLElement) => void>} */
export const buttonActions = {}

onAny("click", (target) => {
  const button = target.closest("button")
  if (button?.dataset.action) buttonActions[button.dataset.action]?.(/** @type {Record<string, string>} */ ({...button.dataset}), button)
})

/** @param {number} ms */
export const pause = (ms) => new Promise((done) => setTimeout(done, ms))

/**
 * A text that this browser keeps between visits. With `value`, it is stored first.
 * @param {string} key
 * @param {string} [value]
 */
export function remembered(key, value) {
  try {
    if (value !== undefined) localStorage.setItem(key, value)
    return localStorage.getItem(key)
  } catch {
    return value  // storage is switched off
  }
}

/** @type {(name: string, content: Blob) => void} */
export function download(name, content) {
  const link = element("a", {download: name, href: URL.createObjectURL(content)})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}
