// The decay time of each octave, with a handle on each.

/** @import { Point } from "../types.js" */

import { recipe, stepWithId } from "../state/recipe.js";
import { pictures } from "../state/pictures.js";
import { hand } from "../state/sound.js";
import { byId } from "../widgets/dom.js";
import { Handles } from "../widgets/handles.js";
import { Plot } from "../widgets/plot.js";
import {
  clamp,
  interpolated,
  linear,
  logarithmic,
  roundedUp,
  significant,
  ticks,
} from "../widgets/scale.js";
import { duration, hertz, kilo } from "../widgets/words.js";
import { drawing, subjects } from "./pictured.js";

const DECAY_CONTROLS = ["decay_seconds", "decay_beats", "low_decay_ratio", "high_decay_ratio"];
let longest = 1;

/** @returns {Point[]} */
const measured = () =>
  (pictures.value?.undrawn_octaves ?? pictures.value?.octaves ?? []).flatMap(([hz, t30]) =>
    t30 ? [[hz, significant(t30)]] : []
  );

/** What was drawn, while no control has the last word: measuring it again would let it drift. */
function drawn() {
  const table = stepWithId("drawn-decay")?.t60_seconds;
  const controls = { ...stepWithId("before-drawing"), ...recipe.resolved.controls };
  if (typeof table !== "object" || DECAY_CONTROLS.some((name) => name in controls)) return null;
  const points = Object.entries(table).map(([hz, seconds]) => [Number(hz), Number(seconds)]);
  return /** @type {Point[]} */ (points).sort(([first], [second]) => first - second);
}

const redraw = drawing(({ kind, undrawn_octaves }) => {
  const curves = [undrawn_octaves ?? [], ...subjects().map(([{ octaves }]) => octaves)];
  const times = curves.flat().map(([, t30]) => t30 ?? 0);
  byId("octaves-of").textContent = undrawn_octaves ? "Points: before drawing" : "T30, s";
  if (!hand.value) longest = roundedUp(1.3 * Math.max(0.05, ...times));
  plot.begin(logarithmic(50, 20000), linear(0, longest));
  if (times.some(Boolean)) plot.grid([63, 250, 1000, 4000, 16000], ticks(longest, 5), { x: kilo });
  else plot.note(`None: it is ${kind}`);
  for (const [{ octaves }, side] of subjects()) plot.line(octaves, side, { dots: true });
  handles.show(measured().length ? drawn() ?? measured() : []);
});

/** @param {Point} point */
const describe = ([hz, seconds]) => `${hertz(hz)}, ${duration(seconds)}`;

const plot = new Plot(redraw, ([hz]) => {
  /** @type {Point[]} */
  const points = measured().map(([each, seconds]) => [Math.log(each), seconds]);
  return points.length ? describe([hz, interpolated(points, Math.log(hz))]) : "";
});

const handles = new Handles(plot, {
  label: "Decay by octave",
  isFixed: true,
  describe,
  redraw,
  changeFor(points) {
    const times = points.map(([hz, seconds]) => [hz, clamp(seconds, 0.05, 60)]);
    const settings = { t60_seconds: Object.fromEntries(times), regrow: true };
    return { action: "draw", kind: "decay", settings };
  },
});

byId("octaves").append(plot.node);
