// Each term of the glossary shows its definition on hover, focus or tap.
import {$, $$, element, onAny} from "nrcal/base/dom.js"

/** @type {Record<string, string>} */
const DEFINITIONS = JSON.parse($("#definitions").textContent)
/** @param {string} term */
const isWord = (term) => /^[A-Z][a-z]/.test(term)  // such a term may also stand in lower case
/** The term behind each spelling. @type {Record<string, string>} */
const SPELLINGS = Object.fromEntries(Object.keys(DEFINITIONS).flatMap((term) =>
  [[term, term], ...(isWord(term) ? [[term[0].toLowerCase() + term.slice(1), term]] : [])]))
const TERMS = new RegExp(`(?<![\\p{L}\\p{N}_])(?:${Object.keys(SPELLINGS).sort((a, b) => b.length - a.length)
  .map((text) => text.replaceAll(".", "\\.")).join("|")})(?![\\p{L}\\p{N}_])`, "gu")
const HOLDS_ITS_OWN = "a, button, select, summary, .steps label"  // a control may not have another one inside it

/** One term for each definition, which a name and its symbol share. @param {string} text */
const termsIn = (text) => [...text.matchAll(TERMS)].map(([spelling]) => SPELLINGS[spelling])
  .filter((term, index, all) => all.findIndex((other) => DEFINITIONS[other] === DEFINITIONS[term]) === index)

/** @param {string} term */
const definition = (term) =>
  element("p", {}, element("b", {textContent: `${term}: `}), DEFINITIONS[term].replace(new RegExp(`^${term}: `), ""))

// Only a term's first use within `root` is marked, so that the text stays calm and the Tab key has few stops.
// Ordinary words, such as "pilots", are marked only where they are being taught.
/** @param {HTMLElement} root */
export function markTerms(root) {
  const isTeaching = Boolean(root.closest("#lesson, #intro"))
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT), nodes = [], seen = new Set()
  while (walker.nextNode()) nodes.push(/** @type {Text} */ (walker.currentNode))
  for (const node of nodes.filter(({parentElement}) => !parentElement?.closest(`${HOLDS_ITS_OWN}, .math, .term, code`))) {
    const firsts = [...node.data.matchAll(TERMS)].filter(([text]) => isTeaching || text in DEFINITIONS)
      .filter(([text]) => !seen.has(SPELLINGS[text]) && seen.add(SPELLINGS[text]))
    for (const {0: text, index} of firsts.reverse()) {
      const word = node.splitText(index)
      word.splitText(text.length)
      word.replaceWith(element("span", {className: "term", tabIndex: 0, textContent: text}))
    }
  }
}

/** @type {Element | null} */
let explained = null

/** @param {Element | null} target */
function explain(target) {
  const source = target?.closest(".term, .legend button, .steps label, .control select, .menu label") ?? null
  const text = (source instanceof HTMLSelectElement ? source.selectedOptions[0] : source)?.textContent ?? ""
  const tip = $("#tip"), terms = termsIn(text)
  explained?.removeAttribute("aria-describedby")
  explained = terms.length ? source : null
  tip.hidden = !explained
  if (!explained) return
  tip.replaceChildren(...terms.map(definition))
  explained.setAttribute("aria-describedby", "tip")
  const {left, top, bottom} = explained.getBoundingClientRect()
  tip.style.left = `${Math.max(6, Math.min(left, innerWidth - tip.offsetWidth - 6))}px`
  tip.style.top = `${top > tip.offsetHeight + 12 ? top - tip.offsetHeight - 6 : bottom + 6}px`
}

/** A list stays quiet after a choice, until the pointer or the focus comes to it anew. @type {Element | null} */
let chosenFrom = null

for (const type of ["mouseover", "focusin", "click", "change"]) {
  onAny(type, (target) => {
    const list = target.closest("select")
    if (type === "change") chosenFrom = list
    else if (type === "focusin" || list !== chosenFrom) chosenFrom = null
    explain(chosenFrom ? null : target)
  })
}
for (const type of ["focusout", "scroll"]) document.addEventListener(type, () => explain(null), true)
document.addEventListener("keydown", ({key}) => key === "Escape" && explain(null))
for (const text of $$("#intro p, #sidebar label i, h1 > span")) markTerms(text)
