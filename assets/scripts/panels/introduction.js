// The introduction, which stays folded once read.
import {$, buttonActions, remembered} from "nrcal/base/dom.js"

document.body.classList.toggle("introduced", remembered("nrcal-introduced") === "true")

buttonActions.intro = () => {
  const folded = document.body.classList.toggle("introduced")
  remembered("nrcal-introduced", String(folded))
  $(folded ? "#intro-again" : "#intro button").focus({preventScroll: true})
}
