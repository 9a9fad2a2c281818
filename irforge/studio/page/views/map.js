// The map of a chaotic system: a place to click, a line to draw, and axes to pick and zoom.

/** @import { Axis, Point, Table } from "../types.js" */

import { Grip } from "../state/gesture.js";
import { axes, chart, coordinateOf, system } from "../state/map.js";
import { recipe } from "../state/recipe.js";
import { setup } from "../state/setup.js";
import { Signal, watch } from "../state/signal.js";
import { hand } from "../state/sound.js";
import { say } from "../state/status.js";
import { ARROWS, byId, drag, element, option, selectById, showPressed } from "../widgets/dom.js";
import { colour, Plot } from "../widgets/plot.js";
import { clamp, linear, significant, ticksWithin } from "../widgets/scale.js";

const LINE_HZ = [100, 12000]; // A system needs time to follow a change, which the bass lacks.
const STEP = 1 / 63; // Of an axis, for an arrow key: one cell of the finest map.
const ZOOM = { button: 2, wheel: 1.002, deepest: 1e-4 };
const SWITCHES = ["bare_echoes", "centre_echoes"];
const SHORTEST_LINE_PX = 6;

const tool = new Signal("place");
const grip = new Grip();
const pickers = ["map-x", "map-y"].map(selectById);
/** @type {Point[]} Where the hand has it, from bass to treble. */
let held = [];

/** @type {Table} What a gesture turns on, so that every place that moves is a usable sound. */
let switches = {};

/** Those of the picture, or the ones that a zoom has asked for since. */
function shownAxes() {
  const own = chart.value && [chart.value.x, chart.value.y];
  return own?.map((axis, n) => {
    const asked = axes.value[n];
    return Array.isArray(asked) && asked[0] === axis[0] ? asked : axis;
  });
}

/** @returns {Point[]} */
function path() {
  if (grip.isHeld) return held;
  const [xs, ys] = (shownAxes() ?? []).map((axis) => coordinateOf(axis)?.path ?? []);
  return xs?.length && ys?.length
    ? (xs.length < ys.length ? ys : xs).map((_, n) => [xs[n] ?? xs[0], ys[n] ?? ys[0]])
    : [];
}

function draw() {
  const [across, up] = (shownAxes() ?? []).map(([, low, high]) => linear(low, high));
  plot.begin(across ?? plot.across, up ?? plot.up);
  if (!chart.value) return plot.note("Mapping…");
  plot.grid(ticksWithin(across, 4), ticksWithin(up, 6));
  const { pen, box } = plot;
  const { image, x: [, ...xs], y: [, ...ys] } = chart.value;
  const [[left, right], [bottom, top]] = [xs.map(plot.x), ys.map(plot.y)];
  // A cell is centred on its values, so the outer ones hang over by half.
  const [width, height] = [right - left, bottom - top].map((each) => each / (image.width - 1));
  pen.save();
  pen.beginPath();
  pen.rect(box.left, box.top, box.width, box.height);
  pen.clip();
  pen.imageSmoothingEnabled = false;
  const size = /** @type {Point} */ ([width * image.width, height * image.height]);
  pen.drawImage(image, left - width / 2, top - height / 2, ...size);
  drawPath(path());
  pen.restore();
}

/** @param {Point[]} points */
function drawPath(points) {
  if (!points.length) return;
  const [{ pen }, [x, y]] = [plot, points[0]];
  for (const [name, width] of /** @type {const} */ ([["paper", 4.5], ["place", 2]])) {
    plot.line(points, name, { width });
    Object.assign(pen, { strokeStyle: colour(name), lineWidth: width });
    pen.beginPath();
    pen.arc(plot.x(x), plot.y(y), 5, 0, 2 * Math.PI);
    pen.stroke();
  }
  if (points.length < 2) return;
  Object.assign(pen, { fillStyle: colour("place"), strokeStyle: colour("paper"), lineWidth: 3 });
  for (const [words, point] of Object.entries({ bass: points[0], treble: points.at(-1) ?? [] })) {
    const isLeft = plot.across.along(point[0]) < 0.5;
    pen.textAlign = isLeft ? "left" : "right";
    const [across, down] = [plot.x(point[0]) + (isLeft ? 9 : -9), plot.y(point[1])];
    pen.strokeText(words, across, down);
    pen.fillText(words, across, down);
  }
}

/** @param {Point} point */
function describe(point) {
  if (!chart.value) return "";
  const { x, y, cells } = chart.value;
  const [column, row] = [x, y].map(([, low, high], n) =>
    Math.round(linear(low, high).along(point[n]) * (cells.length - 1))
  );
  const values = [x, y].map((axis, n) => `${coordinateOf(axis)?.label} ${point[n]}`);
  return [setup.map_legend[cells[row]?.[column]]?.[0], ...values].filter(Boolean).join(", ");
}

/** @type {(points: Point[], how: "move" | "nudge") => void} One is a place, and two a line. */
function send(points, how) {
  if (!grip.isHeld) {
    const off = SWITCHES.filter((name) => !recipe.resolved.generator[name]);
    switches = Object.fromEntries(off.map((name) => [`generator.${name}`, true]));
  }
  /** @type {Table} */
  const values = { ...switches };
  shownAxes()?.forEach(([key], n) => {
    const [first, last = first] = points.map((point) => point[n]);
    values[key] = first === last ? first : { [LINE_HZ[0]]: first, [LINE_HZ[1]]: last };
  });
  held = points;
  grip.gesture[how]({ values });
  draw();
  plot.read(describe(points[points.length - 1]));
}

function canDrawLine() {
  const fixed = shownAxes()?.map(coordinateOf).find((each) => !each?.by_frequency);
  if (fixed) {
    const way = fixed.key.includes(".equations.")
      ? "Type a name in its place in the equation, and pick that."
      : "Pick another axis.";
    say(`The ${fixed.label} cannot change with frequency. ${way}`, "error");
  }
  return !fixed;
}

/** @type {(factor: number, centre?: Point) => void} About the sound's place, unless told. */
function zoom(factor, centre) {
  const [now, place] = [shownAxes(), path()[0]];
  if (!now) return;
  axes.value = now.map((axis, n) => {
    const [key, low, high] = axis;
    const [least, most] = coordinateOf(axis)?.bounds ?? [low, high];
    const at = (centre ?? place)?.[n] ?? (low + high) / 2;
    const size = clamp((high - low) / factor, ZOOM.deepest * (Math.abs(at) || 1), most - least);
    const from = clamp(at - size * (centre ? (at - low) / (high - low) : 0.5), least, most - size);
    return /** @type {Axis} */ ([key, significant(from, 7), significant(from + size, 7)]);
  });
}

const plot = new Plot(draw, describe, { left: 40, right: 12, top: 7, bottom: 20 });
Object.assign(plot.node, { tabIndex: 0, role: "application", ariaLabel: "Map: arrow keys move" });

/** @param {PointerEvent} press */
plot.node.onpointerdown = (press) => {
  const isLine = tool.value === "line" || press.shiftKey;
  if (press.button || !chart.value || recipe.problem || (isLine && !canDrawLine())) return;
  const start = plot.pointAt(press);
  /** @param {PointerEvent} event */
  function move(event) {
    const far = Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY);
    if (!isLine) send([plot.pointAt(event)], "move");
    else if (far > SHORTEST_LINE_PX || grip.isHeld) send([start, plot.pointAt(event)], "move");
  }
  plot.node.focus({ preventScroll: true });
  move(press);
  drag(press, move, () => grip.isHeld ? grip.gesture.end() : say("Drag from bass to treble."));
};

/** @param {KeyboardEvent} event */
plot.node.onkeydown = (event) => {
  const [way, points] = [ARROWS[event.key], path()];
  if (!way || !points.length || (tool.value === "line" && !canDrawLine())) return;
  event.preventDefault();
  const [step, end] = [event.shiftKey ? STEP / 4 : STEP, points[points.length - 1]];
  const [x, y] = [plot.across, plot.up].map((scale, n) =>
    way[n] ? scale.at(scale.along(end[n]) + step * way[n]) : end[n]
  );
  send(tool.value === "line" ? [points[0], [x, y]] : [[x, y]], "nudge");
};

plot.node.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(ZOOM.wheel ** -clamp(event.deltaY, -200, 200), plot.pointAt(event));
}, { passive: false });

byId("map-in").onclick = () => zoom(ZOOM.button);
byId("map-out").onclick = () => zoom(1 / ZOOM.button);
byId("map-whole").onclick = () => (axes.value = pickers.map(({ value }) => value || null));
for (const name of ["place", "line"]) {
  byId(`map-${name}`).onclick = () => (tool.value = name);
  watch([tool], () => showPressed(byId(`map-${name}`), tool.value === name));
}

pickers.forEach((picker, n) => {
  picker.onchange = () => {
    const isSwap = picker.value === coordinateOf(axes.value[1 - n])?.key;
    axes.value = isSwap ? axes.value.toReversed() : axes.value.with(n, picker.value);
  };
});

watch([system, axes], () => {
  const coordinates = system.value?.coordinates ?? [];
  byId("map").hidden = !system.value;
  pickers.forEach((picker, n) => {
    const keys = coordinates.map(({ key, label }) => key + label).join();
    if (picker.dataset.keys !== keys) {
      picker.replaceChildren(...coordinates.map(({ key, label }) => option(key, label, key)));
    }
    [picker.dataset.keys, picker.value] = [keys, coordinateOf(axes.value[n])?.key ?? ""];
  });
});
for (const signal of [chart, axes, system, hand]) signal.watchers.push(draw);
chart.watchers.push(() => grip.isHeld || plot.read("")); // It spoke of the last map.

byId("map-axes").before(plot.node);
byId("map-legend").append(...setup.map_legend.map(([words, rgb]) => {
  const swatch = element("b");
  swatch.style.background = `rgb(${rgb})`;
  return element("li", {}, swatch, words);
}));
