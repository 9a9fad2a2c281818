// Keeps the map in step with the system in hand. It fills in from coarse to fine.

/** @import { Axis, Chart, Coordinate } from "../types.js" */

import { call, coalescing, Refusal } from "./api.js";
import { recipe } from "./recipe.js";
import { Signal } from "./signal.js";
import { hand, isRendering } from "./sound.js";
import { work } from "./work.js";

const GRIDS = [8, 24, 64];

export const chart = new Signal(/** @type {Chart | null} */ (null));
/** The last that could be read, so that a slip in an equation does not take the map away. */
export const system = new Signal(work.value.recipe.system);
/** Those that are wanted. A key alone gets its usual range, and null the usual axis. */
export const axes = new Signal(/** @type {(Axis | string | null)[]} */ ([null, null]));

let [owner, shown, level] = ["", "", 0];

/** @type {(axis: Axis | string | null) => string | undefined} */
const keyOf = (axis) => Array.isArray(axis) ? axis[0] : axis ?? undefined;

/** @type {(axis: Axis | string | null) => Coordinate | undefined} */
export const coordinateOf = (axis) =>
  system.value?.coordinates.find(({ key }) => key === keyOf(axis));

/** All that the map depends on. The place on it is no part of that. */
function wanted() {
  const { identity, coordinates = [] } = system.value ?? {};
  const others = coordinates.filter(({ key }) => !axes.value.map(keyOf).includes(key));
  return JSON.stringify([owner, identity, axes.value, others.map(({ middle }) => middle)]);
}

const refresh = coalescing(async () => {
  if (!system.value || recipe.problem || hand.value) return;
  const asked = wanted();
  // A finer map waits for the sound. Each sets the axes, which asks for the next.
  if (asked !== shown) level = 0;
  else if (level === GRIDS.length || isRendering.value) return;
  const [x, y] = axes.value;
  const found = await call("chaos_map", { ...recipe.request, x, y, grid: GRIDS[level] })
    .catch((error) => error instanceof Refusal ? null : Promise.reject(error));
  if (!found) return void (chart.value = null);
  const image = Object.assign(new Image(), { src: found.image });
  await new Promise((onload, onerror) => Object.assign(image, { onload, onerror }));
  if (asked !== wanted()) return;
  axes.value = [found.x, found.y];
  [shown, chart.value] = [wanted(), { ...found, image }];
  document.body.dataset.mapped = String(GRIDS[level++]);
});

function follow() {
  const now = work.value.recipe.system ?? (recipe.problem ? system.value : null);
  const keys = (/** @type {typeof now} */ each) => each?.coordinates.map(({ key }) => key).join();
  const own = JSON.stringify([recipe.slot.document, keys(now), now?.map]);
  // A number in an equation is known only by its place, which an edit may give to another.
  const hasMoved = now?.identity !== system.value?.identity &&
    axes.value.some((axis) => keyOf(axis)?.startsWith("generator.equations."));
  system.value = now;
  if (own !== owner || hasMoved) [owner, chart.value, axes.value] = [own, null, [null, null]];
  refresh();
}

// Ahead of the views, so that the server maps while they are redrawn.
recipe.changed.watchers.push(follow);
for (const signal of [axes, hand, isRendering]) {
  signal.watchers.push(() => queueMicrotask(refresh)); // Once all that changes together has.
}
