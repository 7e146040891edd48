// Hands each state and frame to the parts of the page.
/** @import {Frame} from "nrcal/messages" */
import {showAlert} from "nrcal/base/alert.js"
import {isCurrent, on} from "nrcal/base/channel.js"
import {$, field} from "nrcal/base/dom.js"
import {takePositions} from "nrcal/base/positions.js"
import {fill, fillList} from "nrcal/base/text.js"
import {showState, showValues, takeLimits} from "nrcal/panels/controls.js"
import {followState, writeAddress} from "nrcal/panels/history.js"
import {showFocus, showLesson} from "nrcal/panels/lesson.js"
import {showProgress} from "nrcal/panels/progress.js"
import {showCards} from "nrcal/plots/cards.js"
import {closeIfGone} from "nrcal/plots/enlarge.js"
import "nrcal/panels/introduction.js"

/** A new fit rewrites the list of rows, in which the keyboard keeps its place. @param {string} html */
function showProse(html) {
  const focused = document.activeElement?.closest(".row-chooser :is(select, button)"), row = field("#fit-row")?.value
  fill($("#prose"), html, "innerHTML")
  if (!focused || focused.isConnected || !$(`#fit-row [value="${row}"]`)) return
  field("#fit-row").value = row
  $(`.row-chooser ${focused.tagName}`).focus()
}

/** @param {Frame} frame */
function showFrame(frame) {
  showLesson(frame.lesson)
  showCards(frame, isCurrent(frame))
  showFocus()
  closeIfGone()
  fill($("#headline"), frame.headline, "innerHTML")
  fill($("#doubt"), frame.doubt)
  showProse(frame.html)
  showProgress()
  fillList($("#notes"), frame.notes)
  takeLimits(frame)
  if (!isCurrent(frame)) return
  showValues()
  document.body.dataset.coarse = String(frame.coarse)
}

on("state", (state) => {
  if (!isCurrent(state)) return
  takePositions(state.positions)
  showState(state)
  followState(state)
})

on("frame", (message) => {
  if ("cards" in message) showFrame(message)
  if (!isCurrent(message)) return
  const waiting = document.body.dataset.phase === "waiting" && !("cards" in message)
  document.body.dataset.phase = message.progress === null ? "settled" : waiting ? "waiting" : "simulating"
  if (message.progress === null) writeAddress()
  $("#deferred").hidden = !message.deferred
  field("#progress").value = String(message.progress ?? 0)
})

on("alert", ({texts}) => showAlert(texts))
