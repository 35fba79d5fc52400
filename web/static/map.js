// Lets a map be zoomed, moved and drawn on. Its unit is a degree of longitude, in Web Mercator.

/** @typedef {{x: number, y: number, width: number, height: number}} Rect */

const TILE_PIXELS = 256;
/** Where the square map ends. */
const POLE = 85.05;
/** A click that slips by fewer pixels than this is still a click. */
const SLIP = 5;
/** @type {Record<string, [number, number] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** @type {Record<string, number | undefined>} */
const ZOOMS = { "+": 0.5, "=": 0.5, "-": 2 };

/**
 * @param {Element} element
 * @param {Record<string, number | string>} attributes
 */
function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

/**
 * @param {Rect} rect
 * @param {number} digits
 * @returns {string} west, south, east and north
 */
function edges({ x, y, width, height }, digits) {
  const latitude = (/** @type {number} */ y) => (Math.atan(Math.sinh((-y * Math.PI) / 180)) * 180) / Math.PI;
  const longitude = (/** @type {number} */ x) => x - 360 * Math.round(x / 360);
  const [west, east] = width >= 360 ? [-180, 180] : [longitude(x), longitude(x + width)];
  return [west, latitude(y + height), east, latitude(y)].map((edge) => Number(edge.toFixed(digits))).join(",");
}

/**
 * The opposite of `edges`. Two numbers are a point.
 * @param {string} text
 * @returns {Rect | null}
 */
function rectOf(text) {
  const numbers = text
    .trim()
    .split(/[\s,;]+/)
    .map(Number);
  if (![2, 4].includes(numbers.length) || numbers.some(Number.isNaN)) return null;
  const [west, south, east = west, north = south] = numbers;
  const y = (/** @type {number} */ latitude) =>
    (-Math.asinh(Math.tan((Math.min(Math.max(latitude, -POLE), POLE) * Math.PI) / 180)) * 180) / Math.PI;
  if (south > north) return null;
  return { x: west, y: y(north), width: east - west + (east < west ? 360 : 0), height: y(south) - y(north) };
}

/**
 * @param {SVGSVGElement} svg
 * @param {Rect | null} rect
 */
function showChosen(svg, rect) {
  const view = svg.viewBox.baseVal;
  const { x, y, width, height } = rect ?? { x: 0, y: 0, width: 0, height: 0 };
  // The land repeats, and the box goes on the part that is in view.
  const near = x + 360 * Math.round((view.x + view.width / 2 - x - width / 2) / 360);
  for (const box of svg.querySelectorAll("rect.chosen")) set(box, { x: near, y, width, height });
  const isPoint = rect && Math.max(width, height) < view.width / 100;
  for (const dot of svg.querySelectorAll("path.chosen")) set(dot, { d: isPoint ? `M${near} ${y}h.0001` : "" });
}

/**
 * @param {SVGSVGElement} svg
 * @param {string} template
 */
function showTiles(svg, template) {
  const view = svg.viewBox.baseVal;
  const zoom = Math.max(0, Math.round(Math.log2((360 * svg.clientWidth) / view.width / TILE_PIXELS)));
  const count = 2 ** zoom;
  const size = 360 / count;
  const index = (/** @type {number} */ place) => Math.floor((place + 180) / size);
  const tiles = [];
  for (let row = Math.max(0, index(view.y)); row <= Math.min(count - 1, index(view.y + view.height)); row++) {
    for (let column = index(view.x); column <= index(view.x + view.width); column++) {
      const x = ((column % count) + count) % count;
      const href = template.replace("{z}", `${zoom}`).replace("{x}", `${x}`).replace("{y}", `${row}`);
      const place = { x: column * size - 180, y: row * size - 180, width: size, height: size };
      tiles.push(set(document.createElementNS(svg.namespaceURI, "image"), { href, ...place }));
    }
  }
  svg.querySelector(".tiles")?.replaceChildren(...tiles);
}

/**
 * @param {DOMPoint} from
 * @param {DOMPoint} to
 * @returns {Rect}
 */
function between(from, to) {
  const [width, height] = [Math.abs(to.x - from.x), Math.abs(to.y - from.y)];
  return { x: Math.min(from.x, to.x), y: Math.min(from.y, to.y), width, height };
}

/**
 * Tells a mouse's or fingers' gestures apart, in the map's units.
 * @param {SVGSVGElement} svg
 * @param {{
 *   drag: (from: DOMPoint, to: DOMPoint) => unknown, drop: (from: DOMPoint, to: DOMPoint) => unknown,
 *   click: (point: DOMPoint) => unknown, pinch: (factor: number) => unknown, end: () => unknown,
 * }} on
 */
function followPointers(svg, on) {
  /** @type {Map<number, PointerEvent>} */
  const down = new Map();
  /** @type {{event: PointerEvent, point: DOMPoint, hasMoved: boolean} | null} */
  let start = null;
  const pointOf = (/** @type {PointerEvent} */ event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM()?.inverse());
  const apart = (/** @type {PointerEvent} */ a, /** @type {PointerEvent} */ b) =>
    Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

  svg.addEventListener("dragstart", (event) => event.preventDefault());
  svg.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    if (event.isPrimary) down.clear();
    down.set(event.pointerId, event);
    start = down.size === 1 ? { event, point: pointOf(event), hasMoved: false } : null;
  });
  svg.addEventListener("pointermove", (event) => {
    const before = down.get(event.pointerId);
    if (!before || !event.buttons) return;
    down.set(event.pointerId, event);
    const other = [...down.values()].find(({ pointerId }) => pointerId !== event.pointerId);
    if (other) {
      on.pinch(Math.max(1, apart(before, other)) / Math.max(1, apart(event, other)));
    } else if (start && (start.hasMoved || apart(start.event, event) > SLIP)) {
      start.hasMoved = true;
      // This also keeps the drag from ending as a click on a link.
      svg.setPointerCapture(event.pointerId);
      on.drag(start.point, pointOf(event));
    }
  });
  for (const name of /** @type {const} */ (["pointerup", "pointercancel"])) {
    svg.addEventListener(name, (event) => {
      if (start && name === "pointerup") {
        if (start.hasMoved) on.drop(start.point, pointOf(event));
        else on.click(start.point);
      }
      down.delete(event.pointerId);
      start = null;
      on.end();
    });
  }
}

/**
 * Brings one `figure.map` to life.
 *
 * Its `data-input` is the id of an input, which gets `west,south,east,north` when a box is drawn; the map shows what is
 * typed there. The input's form is then sent, unless the figure has `data-picks`: then a click also picks a point, as a
 * box without extent, and the input only gets the events `input` and `change`.
 * @param {Element} figure
 */
function setUpMap(figure) {
  const svg = figure.querySelector(":scope > svg");
  if (!(figure instanceof HTMLElement && svg instanceof SVGSVGElement)) return;
  const view = svg.viewBox.baseVal;
  const { tiles, input: inputId = "" } = figure.dataset;
  const picks = "picks" in figure.dataset;
  const drawButton = figure.querySelector("[data-draw]");
  const input = () => {
    const element = document.getElementById(inputId);
    return element instanceof HTMLInputElement ? element : null;
  };
  const showTyped = () => showChosen(svg, rectOf(input()?.value ?? ""));
  const setDrawing = (/** @type {boolean} */ isOn) => {
    figure.classList.toggle("drawing", isOn);
    drawButton?.setAttribute("aria-pressed", `${isOn}`);
  };
  const settle = () => {
    view.x = Math.min(Math.max(view.x, -540), 540 - view.width);
    view.y = Math.min(Math.max(view.y, -180), 180 - view.height);
    // A map in a closed part of the page has no size yet.
    if (!svg.clientWidth) return;
    if (tiles) showTiles(svg, tiles);
    for (const dot of svg.querySelectorAll(".cluster > g"))
      set(dot, { transform: `scale(${view.width / svg.clientWidth})` });
  };
  const zoom = (/** @type {number} */ factor) => {
    const width = Math.min(360, Math.max(tiles ? 0.01 : 1, view.width * factor));
    const height = (view.height * width) / view.width;
    Object.assign(view, {
      x: view.x + (view.width - width) / 2,
      y: view.y + (view.height - height) / 2,
      width,
      height,
    });
    settle();
  };
  const choose = (/** @type {Rect} */ rect) => {
    const target = input();
    if (!target) return;
    target.value = edges(rect, view.width < 2 ? 4 : 2);
    setDrawing(false);
    for (const name of ["input", "change"]) target.dispatchEvent(new Event(name, { bubbles: true }));
    if (!picks) target.form?.requestSubmit();
  };

  for (const button of figure.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => zoom(Number(button.getAttribute("data-zoom"))));
  }
  drawButton?.addEventListener("click", () => setDrawing(!figure.classList.contains("drawing")));
  svg.addEventListener("keydown", (event) => {
    const [arrow, factor] = [ARROWS[event.key], ZOOMS[event.key]];
    if ((!arrow && !factor) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (arrow)
      Object.assign(view, { x: view.x + (arrow[0] * view.width) / 5, y: view.y + (arrow[1] * view.height) / 5 });
    zoom(factor ?? 1);
  });
  followPointers(svg, {
    drag(from, to) {
      if (figure.classList.contains("drawing")) showChosen(svg, between(from, to));
      else Object.assign(view, { x: view.x + from.x - to.x, y: view.y + from.y - to.y });
    },
    drop(from, to) {
      if (figure.classList.contains("drawing")) choose(between(from, to));
    },
    click(point) {
      // A stray click must not replace a stored place.
      const isFree = figure.classList.contains("drawing") || !svg.querySelector(":is(.place, .point):not(.chosen)");
      if (picks && isFree) choose(between(point, point));
    },
    pinch: zoom,
    end: settle,
  });
  if (inputId) {
    document.addEventListener("input", (event) => event.target === input() && showTyped());
    // A form is reset after its event.
    document.addEventListener("reset", () => setTimeout(showTyped));
    if (picks) showTyped();
  }
  new ResizeObserver(settle).observe(svg);
  svg.tabIndex = 0;
  figure.classList.add("live");
  figure.querySelector(".tools")?.removeAttribute("hidden");
}

for (const figure of document.querySelectorAll(".map")) setUpMap(figure);

// A result and its places light up together.
const linked = [...document.querySelectorAll("[data-record]")];
for (const element of linked) {
  const same = linked.filter((other) => other.getAttribute("data-record") === element.getAttribute("data-record"));
  for (const name of ["pointerenter", "pointerleave", "focusin", "focusout"]) {
    element.addEventListener(name, () => {
      for (const other of same) other.classList.toggle("lit", ["pointerenter", "focusin"].includes(name));
    });
  }
}
