// Putting text on the page. Text from users only ever goes in as textContent.
import {mathjax} from "nrcal/base/bokeh_internals.js"
import {$, $$, differs, element, field} from "nrcal/base/dom.js"
import {markTerms} from "nrcal/base/terms.js"

/**
 * Leaves an element alone if nothing changed, which keeps the focus and spares a layout.
 * @param {HTMLElement} target
 * @param {string} content
 * @param {"textContent" | "innerHTML"} property
 */
export function fill(target, content, property = "textContent") {
  if (!differs(target, content)) return
  target[property] = content
  if (target.matches(".explained") && !$("table", target)) markTerms(target)
  if (property === "innerHTML" && $(".math", target)) typeset(target)
}

/** @type {(list: HTMLElement, texts: string[]) => void} */
export function fillList(list, texts) {
  if (!differs(list, texts)) return
  list.replaceChildren(...texts.map((text) => element("li", {textContent: text})))
  if (list.matches(".explained")) markTerms(list)
}

/** TeX can make links, pictures and styles. Only links to web pages stay. @param {HTMLElement} formula */
function disarm(formula) {
  for (const part of $$("*", formula)) {
    for (const {name, value} of [...part.attributes]) {
      const isKept = part.matches("a") ? /^https?:\/\//i.test(value) : value.startsWith("#")
      if (name.endsWith("href") ? !isKept : name.startsWith("on") || /url\(|\\/i.test(value)) part.removeAttribute(name)
    }
  }
}

/** Bokeh's own MathJax, from beside Bokeh's script, and only once a formula is shown. @type {Promise<any> | null} */
let loading = null

/** @param {HTMLElement} root */
async function typeset(root) {
  loading ??= new Promise((resolve) => document.head.append(element("script", {
    src: field("#bokeh").src.replace("bokeh.min.js", "bokeh-mathjax.min.js"),
    onload: () => resolve(mathjax()),
    onerror: () => setTimeout(() => {
      loading = null
      typeset(document.body)
    }, 3000),
  })))
  const {tex2svg} = await loading
  for (const formula of $$(".math:not([role])", root)) {
    const tex = formula.textContent, picture = $("svg", tex2svg(tex, {display: formula.matches(".block")}))
    disarm(picture)
    picture.setAttribute("aria-hidden", "true")
    formula.replaceChildren(picture)
    formula.setAttribute("role", "img")
    formula.setAttribute("aria-label", tex)
  }
}
