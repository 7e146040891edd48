// The users of the Beams view. They are elements above the plot, so that a mouse, a finger and a keyboard all move them.
const MOST_USERS = 4
let dragged = null  // the handle under the pointer, which the server's older frames must not pull back

const directions = () => $$(".handle").map((handle) => Number(handle.getAttribute("aria-valuenow")))

function placeAt(target, {x: across, y: up}, x, y) {
  target.style.left = `${100 * (x - across.low) / (across.high - across.low)}%`
  target.style.top = `${100 * (up.high - y) / (up.high - up.low)}%`
}

function showDirection(handle, degrees) {
  const radians = degrees * Math.PI / 180
  handle.setAttribute("aria-valuenow", degrees)
  handle.setAttribute("aria-valuetext", `${degrees} degrees, ${handle.nextSibling.textContent}`)
  placeAt(handle, handle.card, handle.radius * Math.sin(radians), handle.radius * Math.cos(radians))
}

function moveUser(handle, degrees) {
  const within = Math.max(-90, Math.min(90, Math.round(2 * degrees) / 2))
  if (within === Number(handle.getAttribute("aria-valuenow"))) return
  showDirection(handle, within)
  set("directions", directions().join(","))
}

function newHandle(name) {
  const handle = element("div", {className: "handle", tabIndex: 0, textContent: name})
  const attributes = {role: "slider", "aria-label": `Direction of user ${name}`, "aria-valuemin": -90, "aria-valuemax": 90}
  for (const [key, value] of Object.entries(attributes)) handle.setAttribute(key, value)
  handle.addEventListener("pointerdown", ({pointerId}) => (dragged = handle).setPointerCapture(pointerId))
  handle.addEventListener("lostpointercapture", () => dragged = null)
  handle.addEventListener("pointermove", ({clientX, clientY}) => {
    if (dragged !== handle) return
    const box = handle.parentNode.getBoundingClientRect(), {x, y} = handle.card
    const across = x.low + (clientX - box.left) / box.width * (x.high - x.low)
    const up = y.high - (clientY - box.top) / box.height * (y.high - y.low)
    moveUser(handle, Math.atan2(across, Math.max(up, 0)) * 180 / Math.PI)
  })
  handle.addEventListener("keydown", (event) => {
    const step = {ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10, End: 180, Home: -180}[event.key]
    if (!step) return
    event.preventDefault()
    moveUser(handle, Number(handle.getAttribute("aria-valuenow")) + step)
  })
  return [handle, element("span", {className: "receives", ariaHidden: "true"})]
}

function showHandles(layer, card, isNewest) {
  while (layer.children.length > 2 * card.handles.length) layer.lastChild.remove()
  card.handles.forEach(({x, y, value, name, color, label}, index) => {
    const isNew = layer.children.length === 2 * index
    if (isNew) layer.append(...newHandle(name))
    const handle = Object.assign(layer.children[2 * index], {card, radius: Math.hypot(x, y)})
    handle.style.backgroundColor = color
    handle.nextSibling.textContent = label.text
    placeAt(handle.nextSibling, card, label.x, label.y)
    if (isNew || (isNewest && handle !== dragged)) showDirection(handle, value)
  })
  if (card.handles.length === 0) return
  $("[data-action=add_user]").disabled = card.handles.length === MOST_USERS
  $("[data-action=remove_user]").disabled = card.handles.length === 1
}

buttonActions.add_user = () => {
  const taken = directions(), room = (degrees) => Math.min(...taken.map((other) => Math.abs(other - degrees)))
  const freest = [-55, -40, -25, -10, 10, 25, 40, 55].reduce((best, one) => room(one) > room(best) ? one : best)
  set("directions", [...taken, freest].slice(0, MOST_USERS).join(","))
}
buttonActions.remove_user = () => set("directions", directions().slice(0, -1).join(","))
