// Lets a map be zoomed, dragged and drawn on. Its unit is a degree of longitude, in Web Mercator.

/** @typedef {{x: number, y: number, width: number, height: number}} Rect */

const TILE_PIXELS = 256;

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
 * @returns {string} west, south, east and north
 */
function edges({ x, y, width, height }) {
  const latitude = (/** @type {number} */ y) => (Math.atan(Math.sinh((-y * Math.PI) / 180)) * 180) / Math.PI;
  const longitude = (/** @type {number} */ x) => x - 360 * Math.round(x / 360);
  const [west, east] = width >= 360 ? [-180, 180] : [longitude(x), longitude(x + width)];
  return [west, latitude(y + height), east, latitude(y)].map((edge) => Number(edge.toFixed(2))).join(",");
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
 * @param {HTMLElement} figure
 * @param {SVGSVGElement} svg
 */
function enliven(figure, svg) {
  const view = svg.viewBox.baseVal;
  const { tiles, input: inputId } = figure.dataset;
  const drawButton = figure.querySelector("[data-draw]");
  const settle = () => {
    view.x = Math.min(Math.max(view.x, -540), 540 - view.width);
    view.y = Math.min(Math.max(view.y, -180), 180 - view.height);
    if (tiles) showTiles(svg, tiles);
  };
  const pointOf = (/** @type {PointerEvent} */ event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM()?.inverse());

  for (const button of figure.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => {
      const width = Math.min(360, Math.max(tiles ? 0.01 : 1, view.width * Number(button.getAttribute("data-zoom"))));
      const height = (view.height * width) / view.width;
      Object.assign(view, {
        x: view.x + (view.width - width) / 2,
        y: view.y + (view.height - height) / 2,
        width,
        height,
      });
      settle();
    });
  }
  drawButton?.addEventListener("click", () =>
    set(drawButton, { "aria-pressed": `${figure.classList.toggle("drawing")}` }),
  );

  /** @type {DOMPoint | null} */
  let start = null;
  /** @type {Rect | null} */
  let drawn = null;
  svg.addEventListener("dragstart", (event) => event.preventDefault());
  svg.addEventListener("pointerdown", (event) => {
    start = pointOf(event);
    drawn = null;
  });
  svg.addEventListener("pointermove", (event) => {
    if (!start || !event.buttons) return;
    const now = pointOf(event);
    const [width, height] = [Math.abs(now.x - start.x), Math.abs(now.y - start.y)];
    // A click that slips a little still opens its record.
    if (!svg.hasPointerCapture(event.pointerId) && width + height < view.width / 100) return;
    svg.setPointerCapture(event.pointerId);
    if (figure.classList.contains("drawing")) {
      drawn = { x: Math.min(start.x, now.x), y: Math.min(start.y, now.y), width, height };
      for (const box of svg.querySelectorAll(".chosen")) set(box, drawn);
    } else {
      Object.assign(view, { x: view.x + start.x - now.x, y: view.y + start.y - now.y });
    }
  });
  svg.addEventListener("pointerup", () => {
    start = null;
    settle();
    const input = document.getElementById(inputId ?? "");
    if (drawn && input instanceof HTMLInputElement) {
      input.value = edges(drawn);
      input.form?.requestSubmit();
    }
  });
  figure.classList.add("live");
  figure.querySelector(".tools")?.removeAttribute("hidden");
  settle();
}

for (const svg of document.querySelectorAll(".map > svg")) {
  if (svg instanceof SVGSVGElement && svg.parentElement) enliven(svg.parentElement, svg);
}

// A result and its places light up together.
const linked = [...document.querySelectorAll("[data-record]")];
for (const element of linked) {
  const same = linked.filter((other) => other.getAttribute("data-record") === element.getAttribute("data-record"));
  for (const name of ["pointerenter", "pointerleave"]) {
    element.addEventListener(name, () => {
      for (const other of same) other.classList.toggle("lit", name === "pointerenter");
    });
  }
}
