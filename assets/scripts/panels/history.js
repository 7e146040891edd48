// The address always holds the settings. Each view and lesson step is an entry in the browser's history.
/** @import {State} from "nrcal/messages" */
import {change, currentQuery, on} from "nrcal/base/channel.js"

let addressTimer = 0
let place = ""  // the view, lesson and step of the current entry; empty until a state has named it
let lastQuery = ""

function writeAddressSoon() {
  clearTimeout(addressTimer)
  addressTimer = setTimeout(writeAddress, 400)  // browsers ration these, and they would delay the plots
}

export function writeAddress() {
  const query = currentQuery()
  if (query !== null && query !== location.search) history.replaceState(null, "", query)
}

/** @param {State} state */
export function followState({query, place: parts}) {
  const here = JSON.stringify(parts)
  if (place && here !== place) {
    history.replaceState(null, "", lastQuery)
    history.pushState(null, "", query)
  }
  place = here
  lastQuery = query
  writeAddressSoon()
}

on("held_back", writeAddressSoon)

addEventListener("popstate", () => {
  if (lastQuery && location.search === lastQuery) return  // only the fragment changed, as by the link that skips to the results
  clearTimeout(addressTimer)
  place = ""
  change({action: "revisit", query: location.search})
})
