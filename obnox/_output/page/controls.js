// The screen and its controls. While the map moves, finished sheets are only shifted and stretched, which takes
// the same time for any network. A new one is painted, a slice each frame, once the map has come to rest.

const SLICE = 12, REST = 120; // milliseconds
const PANEL_ROOM = 290, INSET = 260, NARROW = 700, LONGEST_BAR = 160, CLICK_SLACK = 4, KEY_STEP = 80; // pixels
const ZOOM_STEP = 1.25, LEAST_ZOOM = 1 / 8, MOST_PIXELS_A_UNIT = 4;
const TILE_VEIL = "#ffffff60"; // pales the tiles, so that their colours do not compete with the streets'

const canvas = byId("map"), screenPen = canvas.getContext("2d");
const view = { x: 0, y: 0, scale: 1 };
const state = { sheet: null, backdrop: null, job: null, stale: true, movedAt: 0, waiting: false };
const pointers = new Map();
let hovered = null, pinned = null, dragged = 0, inset = null;

// The view of a box, clear of the panel and, for the whole map, of the close view.
function fitted(box) {
  const besideInset = box === scene.whole && scene.close && innerWidth > NARROW + INSET;
  return viewOf(box, innerWidth - (besideInset ? INSET : 0), innerHeight, innerWidth > NARROW ? PANEL_ROOM : 0);
}

const shownLabels = () => scene.labels.filter(({ isRank }) =>
  scene.layers.some(layer => layer.shown && layer.subject === (isRank ? "center" : "site")));

function* painted(sheet, keptFree = []) {
  const taken = yield* paint(sheet, scene.layers);
  paintLabels(sheet, shownLabels(), [...taken, ...keptFree]);
}

function* repaint() {
  const sheet = newSheet(view, innerWidth, innerHeight), { left, top, right, bottom } = byId("panel").getBoundingClientRect();
  state.sheet ??= sheet; // the first is shown as it grows
  for (const _ of painted(sheet, [[left, top, right, bottom]])) yield sheet;
  state.sheet = sheet;
  if (scene.close && !inset) {
    const box = byId("inset"), close = newSheet(viewOf(scene.close, INSET, INSET), INSET, INSET, box);
    for (const _ of painted(close)) yield close;
    paintBar(close);
    inset = close;
  }
  if (state.backdrop) return;
  const whole = fitted(scene.whole);
  const backdrop = whole.scale === sheet.view.scale && whole.x === sheet.view.x && whole.y === sheet.view.y
    ? sheet : newSheet(whole, innerWidth, innerHeight);
  if (backdrop !== sheet) for (const _ of paint(backdrop, scene.layers)) yield backdrop;
  state.backdrop = backdrop;
}

function frame() {
  const start = performance.now(), atRest = start - state.movedAt > REST;
  state.waiting = false;
  if (state.stale && atRest) Object.assign(state, { job: repaint(), stale: false });
  while (state.job && performance.now() - start < SLICE) {
    const { done, value: sheet } = state.job.next();
    if (done) state.job = null;
    else sheet.pen.getImageData(0, 0, 1, 1); // or the browser puts the work off, past the slice
  }
  compose(atRest);
  const busy = Boolean(state.stale || state.job || !atRest);
  canvas.setAttribute("aria-busy", busy);
  if (busy) schedule();
}

function schedule() {
  if (!state.waiting) requestAnimationFrame(frame);
  state.waiting = true;
  canvas.setAttribute("aria-busy", true);
}

function boxOnScreen(sheet) {
  const ratio = view.scale / sheet.view.scale;
  const size = [sheet.canvas.width, sheet.canvas.height].map(pixels => pixels / sheet.density * ratio);
  return [view.x - sheet.view.x * ratio, view.y - sheet.view.y * ratio, ...size];
}

function compose(atRest) {
  const pen = screenPen, width = Math.ceil(innerWidth * devicePixelRatio), height = Math.ceil(innerHeight * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.fillStyle = "white";
  pen.fillRect(0, 0, innerWidth, innerHeight);
  if (scene.tiles) {
    paintTiles(pen, view, innerWidth, innerHeight, atRest && schedule);
    pen.fillStyle = TILE_VEIL;
    pen.fillRect(0, 0, innerWidth, innerHeight);
    byId("note").hidden = tileCounts.loaded > 0 || tileCounts.failed === 0;
  }
  if (state.sheet && state.backdrop && state.backdrop !== state.sheet) { // only around the sheet
    pen.save();
    pen.beginPath();
    pen.rect(0, 0, innerWidth, innerHeight);
    pen.rect(...boxOnScreen(state.sheet));
    pen.clip("evenodd");
    pen.drawImage(state.backdrop.canvas, ...boxOnScreen(state.backdrop));
    pen.restore();
  }
  if (state.sheet) pen.drawImage(state.sheet.canvas, ...boxOnScreen(state.sheet));
  for (const spot of [hovered, pinned].filter(Boolean)) {
    paintMark(pen, { kind: "dot", colours: ["#0000"], rim: "#222" }, ...onScreen(view, ...spot.at), 13);
  }
  if (pinned) putBeside(byId("pin"), ...onScreen(view, ...pinned.at));
  const { pixels, text } = barOf(view, innerHeight, LONGEST_BAR);
  Object.assign(byId("scale"), { textContent: text, className: pixels ? "" : "none" }).style.width = pixels ? `${pixels}px` : "";
  byId("inset").hidden = !inset || view.scale >= inset.view.scale;
}

// The longest round length that fits, as it is in the middle of a view.
function barOf(view, height, longest) {
  if (!scene.lengthUnit) return { pixels: 0, text: "laid out by distance, not to scale" };
  const pixel = unitLength(onMap(view, 0, height / 2)[1]) / view.scale;
  const power = 10 ** Math.floor(Math.log10(longest * pixel));
  const length = power * ([5, 2].find(step => step * power <= longest * pixel) ?? 1);
  const inKilometres = scene.lengthUnit === "m" && length >= 1000;
  const unit = length === 1 ? scene.lengthUnit.replace(/s$/, "") : scene.lengthUnit;
  return { pixels: length / pixel, text: inKilometres ? figure(length / 1000, "km") : figure(length, unit) };
}

function paintBar({ pen, view, width, height }) {
  const { pixels, text } = barOf(view, height, width / 3);
  if (!pixels) return;
  Object.assign(pen, { fillStyle: "#222", strokeStyle: "white", lineWidth: 3, font: "12px system-ui, sans-serif" });
  pen.fillRect(8, height - 9, pixels, 2);
  pen.strokeText(text, 8, height - 18);
  pen.fillText(text, 8, height - 18);
}

function putBeside(box, x, y) {
  const left = x + 14 + box.offsetWidth < innerWidth ? x + 14 : x - 14 - box.offsetWidth;
  const top = y + 14 + box.offsetHeight < innerHeight ? y + 14 : y - 14 - box.offsetHeight;
  Object.assign(box.style, { left: `${left}px`, top: `${top}px` });
}

function moveTo(next) {
  Object.assign(view, next);
  Object.assign(state, { stale: true, job: null, movedAt: performance.now() });
  hover(null);
}

function zoom(wanted, x = innerWidth / 2, y = innerHeight / 2) {
  const least = LEAST_ZOOM * fitted(scene.whole).scale;
  const factor = clamp(view.scale * wanted, least, MOST_PIXELS_A_UNIT) / view.scale;
  moveTo({ x: x + (view.x - x) * factor, y: y + (view.y - y) * factor, scale: view.scale * factor });
}

const pan = (right, down) => moveTo({ x: view.x + right, y: view.y + down });

function showAround([x, y]) {
  const [left, , right] = scene.close ?? scene.whole, half = (right - left) / (scene.close ? 2 : 6);
  moveTo(fitted([x - half, y - half, x + half, y + half]));
}

function hover(event) {
  hovered = event && describe(...onMap(view, event.clientX, event.clientY), view.scale);
  Object.assign(byId("tip"), { textContent: hovered?.text ?? "", hidden: !hovered });
  if (hovered) putBeside(byId("tip"), event.clientX, event.clientY);
  schedule();
}

// A click keeps the words on the screen, with a link. A click on nothing takes them away again.
function pin(event) {
  const at = onMap(view, event.clientX, event.clientY);
  pinned = describe(...at, view.scale) ?? (scene.world && !pinned ? { at, text: "" } : null);
  byId("pin").hidden = !pinned;
  if (pinned) byId("pin").replaceChildren(pinned.text && `${pinned.text}\n`, scene.world ? linkTo(...pinned.at) : "");
  hover(null);
}

function drag(event) {
  const before = pointers.get(event.pointerId), other = [...pointers.values()].find(held => held !== before);
  const right = event.clientX - before.clientX, down = event.clientY - before.clientY;
  pointers.set(event.pointerId, event);
  dragged += Math.abs(right) + Math.abs(down);
  if (!other) return pan(right, down);
  const apart = ({ clientX, clientY }) => Math.hypot(clientX - other.clientX, clientY - other.clientY) || 1;
  zoom(apart(event) / apart(before), other.clientX, other.clientY);
}

function listen() {
  canvas.onpointerdown = event => {
    dragged = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, event);
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = event => pointers.has(event.pointerId) ? drag(event) : hover(event);
  canvas.onpointerup = canvas.onpointercancel = event => { pointers.delete(event.pointerId); };
  canvas.onpointerleave = () => hover(null);
  canvas.onclick = event => { if (dragged <= CLICK_SLACK) pin(event); };
  canvas.addEventListener("wheel", event => {
    event.preventDefault();
    const notches = event.deltaMode ? Math.sign(event.deltaY) : clamp(event.deltaY / 100, -3, 3); // a touchpad sends parts
    zoom(ZOOM_STEP ** -notches, event.clientX, event.clientY);
  }, { passive: false });
  canvas.onkeydown = ({ key }) => {
    const way = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[key];
    if (way) pan(way[0] * KEY_STEP, way[1] * KEY_STEP);
    else if (key === "+" || key === "-") zoom(key === "+" ? 2 : 0.5);
  };
  byId("in").onclick = () => zoom(2);
  byId("out").onclick = () => zoom(0.5);
  byId("whole").onclick = () => moveTo(fitted(scene.whole));
  byId("close").onclick = byId("inset").onclick = () => moveTo(fitted(scene.close));
  onresize = () => moveTo({});
}

function fillPanel() {
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  for (const { cost, street, at } of scene.listed) {
    const row = element("li"), name = element("button", { textContent: street ?? "unnamed street" });
    name.onclick = () => showAround(at);
    row.append(name, `${cost} `, scene.world ? linkTo(...at) : "");
    byId("listed").append(row);
  }
  for (const sample of scene.samples.map(index => scene.layers[index])) {
    const own = scene.layers.filter(layer => layer.name === sample.name), row = element("label");
    const onchange = ({ target }) => {
      own.forEach(layer => { layer.shown = target.checked; });
      state.backdrop = inset = null;
      moveTo({});
    };
    row.append(element("input", { type: "checkbox", checked: true, onchange }), sampleOf(sample), sample.name);
    byId("legend").append(row);
  }
  document.title = byId("title").textContent = scene.title;
  byId("measure").textContent = scene.measure;
  byId("top").textContent = figure(scene.top);
  byId("ramp").style.background = `linear-gradient(to right, ${scene.style.ramp})`;
  if (!scene.style.ramp) for (const id of ["measure", "ramp", "ends"]) byId(id).remove();
  byId("credit").textContent = scene.credits.join(" | ");
  byId("note").textContent = "No background tile could be loaded. Check their URL, and that their server allows this page.";
  byId("close").hidden = !scene.close;
  byId("panel").open = innerWidth > NARROW;
}

const ready = unpackScene().then(() => {
  fillPanel();
  listen();
  moveTo(fitted(scene.whole));
}).catch(error => {
  byId("title").textContent = `This browser could not show the map: ${error.message}`;
  throw error;
});
