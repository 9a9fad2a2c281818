// The frequency response, with an equaliser's curve to draw on it.

/** @import { Point } from "../types.js" */

import { recipe, stepWithId } from "../state/recipe.js";
import { pictures } from "../state/pictures.js";
import { byId } from "../widgets/dom.js";
import { Handles } from "../widgets/handles.js";
import { Plot } from "../widgets/plot.js";
import { AUDIBLE, interpolated, linear } from "../widgets/scale.js";
import { decibels, hertz, kilo } from "../widgets/words.js";
import { drawing, subjects } from "./pictured.js";

/** @type {Point[]} */
const FLAT = [[60, 0], [250, 0], [1000, 0], [4000, 0], [14000, 0]];

const redraw = drawing(() => {
  plot.begin(AUDIBLE, linear(-36, 18));
  plot.grid([100, 1000, 10000], [12, 0, -12, -24, -36], { x: kilo });
  for (const [{ tone }, side] of subjects()) plot.line(tone, side);
  const own = stepWithId("drawn-tone")?.curve;
  handles.show(recipe.problem ? handles.points : own?.length ? own : FLAT);
});

const plot = new Plot(
  redraw,
  ([hz]) =>
    pictures.value ? `${hertz(hz)}, ${decibels(interpolated(pictures.value.tone, hz))}` : "",
);

const handles = new Handles(plot, {
  label: "Tone",
  describe: ([hz, db]) => `${hertz(hz)}, gain ${decibels(db)}`,
  changeFor: (curve) => ({ action: "draw", kind: "tone", settings: { curve } }),
  redraw,
});

byId("tone").append(plot.node);
