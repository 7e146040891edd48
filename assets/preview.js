// A file that could not be read: its first rows, with a drop-down for each column's role and each choice of rows.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

function dropDown(label, blank, options, chosen, data) {
  const select = element("select", {ariaLabel: label}, new Option(blank, ""), ...options.map((text) => new Option(text)))
  select.value = chosen ?? ""
  select.given = data
  return select
}

handlers.preview = ({what, problem, columns, roles, choices, where}) => {
  dismissAlert()
  const row = (tag, content) => element("tr", {}, ...columns.map((column) => element(tag, {}, content(column))))
  $("#preview-problem").textContent = problem
  $("#preview table").replaceChildren(
    row("th", ({name, about}) => about ? `${name} (${about})` : name),
    row("td", ({name, key, role}) => dropDown(`Role of ${name}`, "not used", roles, role, {key, role})),
    ...[0, 1, 2, 3].map((index) => row("td", ({cells}) => cells[index] ?? "")),
  )
  $("#preview-rows").replaceChildren(...Object.entries(choices).map(([name, options]) =>
    element("label", {}, `${name} `, dropDown(name, "choose…", options, where[name], {name}))))
  $("#preview [data-action=reread]").dataset.what = what
  if (!$("#preview").open) $("#preview").showModal()
}

buttonActions.reread = ({what}) => {
  const chosen = (selector) => $$(selector).filter((select) => select.value)
  const roles = chosen("#preview table select")
  const twice = roles.find((select, index) => roles.findIndex(({value}) => value === select.value) < index)
  if (twice) return $("#preview-problem").textContent = `Only one column can be ${twice.value}.`
  const where = Object.fromEntries(chosen("#preview-rows select").map((select) => [select.given.name, select.value]))
  const columns = Object.fromEntries(roles.map((select) => [select.value, select.given.key]))
  $("#preview").close()
  showAlert(["Reading the file…"], "busy")
  ask({action: "reread", what, columns, where, repair: repairs(what)})
}
buttonActions.close_preview = () => $("#preview").close()
buttonActions.example = (request) => ask({...request, repair: repairs(request.what)})
