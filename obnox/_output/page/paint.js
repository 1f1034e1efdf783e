// Paints the layers on a sheet: a canvas with the view that it shows.
// In a view, the place (x, y) is at the pixel (view.x + x * view.scale, view.y + y * view.scale).

const POINTS_A_BATCH = 4000; // between two chances to pause; a long path also takes more than its share of time
const LABEL_SIDES = [[1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]];
const LABEL_GAPS = [6, 11, 17], LABEL_HEIGHT = 15; // pixels
const MARGIN = 15; // pixels: what lies this far outside a sheet may still reach into it

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const onScreen = (view, x, y) => [view.x + x * view.scale, view.y + y * view.scale];
const onMap = (view, x, y) => [(x - view.x) / view.scale, (y - view.y) / view.scale];

function viewOf([left, top, right, bottom], width, height, indent = 0) {
  const scale = Math.min((width - indent) / (right - left), height / (bottom - top));
  return { scale, x: (indent + width - (left + right) * scale) / 2, y: (height - (top + bottom) * scale) / 2 };
}

function newSheet(view, width, height, canvas = document.createElement("canvas")) {
  Object.assign(canvas, { width: Math.ceil(width * devicePixelRatio), height: Math.ceil(height * devicePixelRatio) });
  const pen = canvas.getContext("2d", { willReadFrequently: true }); // in memory, where long paths are quicker
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { lineCap: "round", lineJoin: "round" });
  return { canvas, pen, view: { ...view }, width, height, density: devicePixelRatio };
}

// A generator, which pauses after each batch so that the page stays responsive.
function* paint(sheet, layers) {
  const { view, width, height } = sheet, taken = [];
  const unit = unitLength(onMap(view, 0, height / 2)[1]);
  const lowestStreets = layers.find(layer => layer.subject === "street");
  for (const layer of layers) {
    if (layer === lowestStreets && scene.tiles) fade(sheet);
    if (!layer.shown) continue;
    const reach = layer.reach / unit * view.scale, beyond = reach + MARGIN;
    const lines = linesIn(layer, ...onMap(view, -beyond, -beyond), ...onMap(view, width + beyond, height + beyond));
    const thickness = widthOf(sheet, layer, lines);
    yield;
    if (layer.isMark) yield* paintMarks(sheet, layer, lines, thickness, taken);
    else if (layer.kind === "area") yield* paintAreas(sheet, layer, lines, thickness);
    else if (layer.kind === "line") yield* paintLines(sheet, layer, lines, thickness);
    else { // a zone: lines as wide as it is, over slightly wider ones that outline their union
      yield* stroke(sheet, layer, lines, layer.rim, 2 * reach + thickness);
      if (2 * reach > thickness) yield* stroke(sheet, layer, lines, layer.colours[0], 2 * reach - thickness);
    }
  }
  return taken;
}

// Lets the tiles show through what has been painted so far.
function fade({ pen, width, height }) {
  Object.assign(pen, { globalCompositeOperation: "destination-out", fillStyle: "#00000055" });
  pen.fillRect(0, 0, width, height);
  pen.globalCompositeOperation = "source-over";
}

// In pixels: the most that leaves the squares that a layer enters legible.
function widthOf({ view, width, height }, layer, lines) {
  const { square, fewMarks, lineCover } = scene.style, { x, y, first, lengths } = layer;
  if (layer.isMark && lines.length <= fewMarks) return layer.widths[1];
  const columns = Math.floor(width / square) + 1, entered = new Uint8Array(columns * (Math.floor(height / square) + 1));
  let length = 0;
  for (const line of lines) {
    const column = clamp(view.x + x[first[line]] * view.scale, 0, width) / square | 0;
    const row = clamp(view.y + y[first[line]] * view.scale, 0, height) / square | 0;
    entered[row * columns + column] = 1;
    length += Math.min(lengths[line] * view.scale, square);
  }
  const squares = entered.reduce((sum, one) => sum + one, 0);
  if (layer.isMark) return clamp(layer.widths[1] * Math.sqrt(squares / lines.length), ...layer.widths);
  return clamp(lineCover * squares * square ** 2 / Math.max(length, 1), ...layer.widths);
}

// Traces lines in batches, without the bends that are too small to see, and calls `finish` on each batch.
function* trace({ pen, view }, layer, lines, finish) {
  const { x, y, first, isHole } = layer, { x: left, y: top, scale } = view, least = 0.7 / scale;
  let points = 0;
  pen.beginPath();
  for (const line of lines) {
    if (points > POINTS_A_BATCH && !isHole?.[line]) {
      finish();
      yield;
      points = 0;
      pen.beginPath();
    }
    const last = first[line + 1] - 1;
    let from = first[line];
    pen.moveTo(left + x[from] * scale, top + y[from] * scale);
    for (let i = from + 1; i < last; i++) {
      if (Math.abs(x[i] - x[from]) + Math.abs(y[i] - y[from]) < least) continue;
      pen.lineTo(left + x[i] * scale, top + y[i] * scale);
      from = i, points++;
    }
    pen.lineTo(left + x[last] * scale + 0.01, top + y[last] * scale); // a line of no length would not be drawn
    points += 2;
  }
  finish();
}

function* stroke(sheet, layer, lines, colour, thickness) {
  Object.assign(sheet.pen, { strokeStyle: colour, lineWidth: thickness });
  yield* trace(sheet, layer, lines, () => sheet.pen.stroke());
}

function* paintLines(sheet, layer, lines, thickness) {
  if (layer.rim) yield* stroke(sheet, layer, lines, layer.rim, thickness + scene.style.casing);
  const byShade = layer.colours.map(() => []);
  for (const line of lines) byShade[layer.shade?.[line] ?? 0].push(line);
  for (const [shade, own] of byShade.entries()) yield* stroke(sheet, layer, own, layer.colours[shade], thickness);
}

function* paintAreas(sheet, layer, rings, thickness) {
  const { pen } = sheet;
  Object.assign(pen, { fillStyle: layer.colours[0], strokeStyle: layer.rim, lineWidth: thickness });
  yield* trace(sheet, layer, rings, () => {
    pen.globalAlpha = layer.opacity;
    pen.fill();
    pen.globalAlpha = 1;
    pen.stroke();
  });
}

function* paintMarks({ pen, view }, layer, marks, size, taken) {
  const isSpeck = size < scene.style.rimmed;
  pen.fillStyle = isSpeck && layer.rim ? scene.style.crowd : layer.colours[0];
  for (const [count, mark] of marks.entries()) {
    const [x, y] = onScreen(view, layer.x[mark], layer.y[mark]);
    if (isSpeck) pen.fillRect(x - size / 2, y - size / 2, size, size);
    else paintMark(pen, layer, x, y, size);
    if (marks.length <= scene.style.uncoveredMarks) taken.push([x - 0.4 * size, y - 0.4 * size, x + 0.4 * size, y + 0.4 * size]);
    if (count % POINTS_A_BATCH === 0) yield;
  }
}

function paintMark(pen, layer, x, y, size) {
  pen.beginPath();
  if (layer.kind === "dot") pen.arc(x, y, size / 2, 0, 2 * Math.PI);
  for (let corner = 0; layer.kind === "star" && corner < 10; corner++) {
    const far = size * (corner % 2 ? 0.23 : 0.56), angle = Math.PI * corner / 5;
    pen.lineTo(x + far * Math.sin(angle), y - far * Math.cos(angle));
  }
  pen.closePath();
  Object.assign(pen, { fillStyle: layer.colours[0], strokeStyle: layer.rim ?? layer.colours[0], lineWidth: 1 });
  pen.fill();
  pen.stroke();
}

// Each label takes the first place beside its point that no box in `taken` has, or is left out.
// If it can, it also keeps off the lines that have a casing.
function paintLabels({ pen, view, width, height }, labels, taken) {
  const isFree = ([left, top, right, bottom]) => left >= 0 && top >= 0 && right <= width && bottom <= height
    && !taken.some(box => box[0] < right && box[2] > left && box[1] < bottom && box[3] > top);
  const cased = scene.layers.filter(layer => layer.kind === "line" && layer.rim), half = LABEL_HEIGHT / 2;
  const isClear = ([left, top, right]) => Array.from({ length: (right - left) / half + 1 }).every((_, step) =>
    !cased.some(layer => nearestLine(layer, ...onMap(view, left + step * half, top + half), half / view.scale)));
  Object.assign(pen, { strokeStyle: "white", lineWidth: 3, textBaseline: "middle" });
  for (const { text, at, colour, isRank } of labels) {
    Object.assign(pen, { fillStyle: colour, font: `${isRank ? "bold " : ""}13px system-ui, sans-serif` });
    const [x, y] = onScreen(view, ...at), long = pen.measureText(text).width;
    const free = LABEL_GAPS.flatMap(gap => LABEL_SIDES.map(([right, down]) => {
      const left = x + right * gap + (right - 1) * long / 2, top = y + down * gap + (down - 1) * half;
      return [left, top, left + long, top + LABEL_HEIGHT];
    })).filter(isFree);
    const box = free.find(isClear) ?? free[0];
    if (!box) continue;
    taken.push(box);
    pen.strokeText(text, box[0], box[1] + half);
    pen.fillText(text, box[0], box[1] + half);
  }
}

// A layer's entry in the legend.
function sampleOf(layer) {
  const { canvas, pen } = newSheet({}, 22, 20), colour = layer.colours[layer.colours.length >> 1];
  if (layer.isMark) paintMark(pen, layer, 11, 10, Math.min(layer.widths[1], 18));
  else if (layer.kind === "line") {
    const thickness = Math.min(layer.widths[1], 6);
    pen.fillStyle = colour;
    pen.fillRect(1, 10 - thickness / 2, 20, thickness);
  } else {
    Object.assign(pen, { fillStyle: colour, strokeStyle: layer.rim });
    pen.strokeRect(2.5, 4.5, 17, 11);
    pen.globalAlpha = layer.opacity;
    pen.fillRect(3, 5, 16, 10);
  }
  return canvas;
}
