// Walks every step of a published course from its list, answers it, and moves each slider to both ends.
(async () => {
  const $ = (selector) => document.querySelector(selector), steps = [], faults = []
  addEventListener("error", ({message}) => faults.push(message))
  async function settled() {
    for (const end = Date.now() + 30_000; document.body.dataset.phase !== "settled"; await new Promise((next) => setTimeout(next, 2))) {
      if (Date.now() > end) throw new Error(`Stuck at ${location.search}`)
    }
  }
  function look() {
    const problems = [$("#alert ul").textContent, document.documentElement.scrollWidth > innerWidth + 1 && "too wide"]
    const plots = [...document.querySelectorAll(".card:not([hidden], .aside, .empty) .plot")]
    problems.push(!plots.some((plot) => plot.getBoundingClientRect().height > 120) && "no plot")
    faults.push(...problems.filter(Boolean).map((problem) => `${location.search}: ${problem}`))
    return [...document.querySelectorAll("#numbers b")].map(({textContent}) => textContent)
  }
  async function click(selector) {
    $(selector).click()
    await settled()
  }
  await settled()
  await click(".lessons button")
  while (!$("#lesson").hidden) {
    look()
    if ($("#pass")) await click("#pass")
    const step = {query: location.search, numbers: look(), explained: $("#explanation").textContent.length > 0, moves: []}
    for (const slider of document.querySelectorAll("#lesson-controls [type=range]")) {
      slider.value = slider.value === slider.max ? slider.min : slider.max
      slider.dispatchEvent(new Event("input", {bubbles: true}))
      await settled()
      step.moves.push({query: location.search, numbers: look()})
    }
    steps.push(step)
    await click("#next")
  }
  return JSON.stringify({steps, faults})
})()
