// The address always holds the settings. Each view and lesson step is an entry in the browser's history.
let addressTimer = null
let place = null  // the view, lesson and step of the current entry; null until the server has named it
let lastQuery = null

function writeAddressSoon() {
  clearTimeout(addressTimer)
  addressTimer = setTimeout(writeAddress, 400)  // browsers ration these, and they would delay the plots
}

function writeAddress() {
  const query = currentQuery()
  if (query !== null && query !== location.search) history.replaceState(null, "", query)
}

function followState({query, place: parts}) {
  const here = JSON.stringify(parts)
  if (place !== null && here !== place) {
    history.replaceState(null, "", lastQuery)
    history.pushState(null, "", query)
  }
  place = here
  lastQuery = query
  writeAddressSoon()
}

addEventListener("popstate", () => {
  if (location.search === lastQuery) return  // only the fragment changed, as by the link that skips to the results
  clearTimeout(addressTimer)
  place = null
  change({action: "revisit", query: location.search})
})
