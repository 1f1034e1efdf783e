// The scene, unpacked, and where its coordinates are on Earth.
// Line i of a layer runs through the points first[i] to first[i + 1] - 1 of its x and y.

const byId = id => document.getElementById(id);
const scene = JSON.parse(byId("scene").textContent);
byId("scene").remove();

const EQUATOR = 40075016.686; // metres
const SQUARED_ECCENTRICITY = 0.00669438;

async function inflated(text) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpacked({ packed, content }) {
  const bytes = await inflated(scene.contents[content]);
  if (packed === "json") return JSON.parse(new TextDecoder().decode(bytes));
  const count = bytes.length / 4, words = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    words[i] = bytes[i] | bytes[count + i] << 8 | bytes[2 * count + i] << 16 | bytes[3 * count + i] << 24;
  }
  if (packed === "floats") return new Float32Array(words.buffer);
  for (let i = 0, sum = 0; i < count; i++) words[i] = sum += (words[i] >>> 1) ^ -(words[i] & 1);
  return words;
}

async function unpackScene() {
  const known = new Map();
  for (const holder of [scene, scene.streets, scene.sites, ...scene.layers]) {
    for (const [key, value] of Object.entries(holder).filter(([, value]) => value?.packed)) {
      const name = `${value.packed} ${value.content}`;
      if (!known.has(name)) known.set(name, await unpacked(value));
      holder[key] = known.get(name);
    }
  }
  delete scene.contents;
  scene.layers.forEach(measure);
}

// Gives a layer the box and the length of each line.
function measure(layer) {
  const { x, y, first } = layer, count = first.length - 1;
  const boxes = new Int32Array(4 * count), lengths = new Float32Array(count);
  for (let line = 0; line < count; line++) {
    let left = x[first[line]], top = y[first[line]], right = left, bottom = top;
    for (let i = first[line] + 1; i < first[line + 1]; i++) {
      left = Math.min(left, x[i]), right = Math.max(right, x[i]);
      top = Math.min(top, y[i]), bottom = Math.max(bottom, y[i]);
      lengths[line] += Math.sqrt((x[i] - x[i - 1]) ** 2 + (y[i] - y[i - 1]) ** 2);
    }
    boxes[4 * line] = left, boxes[4 * line + 1] = top, boxes[4 * line + 2] = right, boxes[4 * line + 3] = bottom;
  }
  Object.assign(layer, { boxes, lengths, shown: true, isMark: layer.kind === "dot" || layer.kind === "star" });
}

// The lines of a layer whose boxes meet a box.
function linesIn({ boxes }, left, top, right, bottom) {
  const found = [];
  for (let i = 0; i < boxes.length; i += 4) {
    if (boxes[i] <= right && boxes[i + 2] >= left && boxes[i + 1] <= bottom && boxes[i + 3] >= top) found.push(i >> 2);
  }
  return found;
}

function degreesAt(x, y) {
  const east = scene.world[0] + x * scene.step, south = scene.world[1] + y * scene.step;
  const latitude = Math.atan(Math.sinh(Math.PI * (1 - 2 * south))) * 180 / Math.PI;
  return { latitude, longitude: 360 * (east - Math.floor(east)) - 180 };
}

// How long one of the page's units is, in scene.lengthUnit. On a map of the world that depends on the latitude.
function unitLength(y) {
  if (!scene.world) return scene.step;
  const angle = degreesAt(0, y).latitude * Math.PI / 180;
  return scene.step * EQUATOR * Math.cos(angle) / Math.sqrt(1 - SQUARED_ECCENTRICITY * Math.sin(angle) ** 2);
}

function figure(number, unit, digits = 6) {
  return number.toLocaleString("en", { maximumSignificantDigits: digits }) + (unit ? ` ${unit}` : "");
}
