// The level over time, with a gain to draw on it.

/** @import { Point } from "../types.js" */

import { pictures } from "../state/pictures.js";
import { byId } from "../widgets/dom.js";
import { Plot } from "../widgets/plot.js";
import { linear, significant, ticks } from "../widgets/scale.js";
import { decibels, duration } from "../widgets/words.js";
import { drawing, subjects, timeAxis } from "./pictured.js";
import { timedHandles } from "./timed.js";

const redraw = drawing(({ seconds }) => {
  plot.begin(timeAxis(), linear(-80, 20));
  plot.grid(ticks(plot.across.high, 9), [20, 0, -20, -40, -60, -80]);
  for (const [{ envelope_db: levels, seconds }, side] of subjects()) {
    /** @type {Point[]} */
    const points = levels.map((db, index) => [(index + 0.5) * seconds / levels.length, db]);
    plot.line(points, side, { width: 1.2, fill: side === "recipe" });
  }
  handles.show([0, 0.35, 1].map((share) => [significant(share * seconds, 2), 0]));
});

const plot = new Plot(redraw, ([time]) => {
  const { envelope_db: levels = [], seconds = 1 } = pictures.value ?? {};
  const level = levels[Math.floor(time / seconds * levels.length)];
  return `${duration(time)}, ${level === undefined ? "silent" : decibels(level)}`;
});

const handles = timedHandles(plot, "envelope", {
  label: "Envelope",
  describe: ([seconds, db]) => `${duration(seconds)}, gain ${decibels(db)}`,
  redraw,
});

byId("envelope").append(plot.node);
