// The introduction, which stays folded once read, and the one slider that a phone keeps in sight.
function remembered(key, value) {
  try {
    if (value !== undefined) localStorage.setItem(key, value)
    return localStorage.getItem(key)
  } catch {
    return value  // storage is switched off
  }
}

document.body.classList.toggle("introduced", remembered("nrcal-introduced") === "true")
buttonActions.intro = () => {
  const folded = document.body.classList.toggle("introduced")
  remembered("nrcal-introduced", String(folded))
  $(folded ? "#intro-again" : "#intro button").focus({preventScroll: true})
}

// It takes the first of `names` that it offers, or else stays with its own choice.
function chooseQuickSlider(names = []) {
  $("#quick select").value = names.find((name) => $(`#quick option[value=${name}]`)) ?? $("#quick select").value
  const slider = $("#quick input"), {id, min, max, step, value} = $(`#${$("#quick select").value}`)
  Object.assign(slider, {min, max, step, value}).dataset.name = id
  showQuickValue()
}
$("#quick select").value = "ibo_db"
$("#quick select").addEventListener("change", () => chooseQuickSlider())
chooseQuickSlider()
