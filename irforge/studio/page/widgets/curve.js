// A setting that is a curve: a table by frequency, or a list of points.

/** @import { Change, Point } from "../types.js" */
/** @import { Scale } from "./scale.js" */
/** @import { Format } from "./words.js" */

import { hand } from "../state/sound.js";
import { Handles } from "./handles.js";
import { Plot } from "./plot.js";
import { AUDIBLE, linear, roundedUp, significant, ticks } from "./scale.js";
import { duration, hertz, kilo } from "./words.js";

/**
 * @typedef {object} Axes
 * @property {"time" | "frequency"} across
 * @property {(points: Point[]) => Scale} up
 * @property {Format} format For a value on the upright axis.
 */

/**
 * @param {string} label
 * @param {Axes} axes
 * @param {(points: Point[]) => Change} changeFor
 */
export function curve(label, axes, changeFor) {
  /** @type {Point[]} */
  let points = [];
  let [across, up] = [AUDIBLE, linear(0, 1)];
  const isTime = axes.across === "time";
  /** @param {Point} point */
  const describe = ([x, y]) => `${(isTime ? duration : hertz)(x)}, ${axes.format(y)}`;
  const plot = new Plot(draw, describe);
  const handles = new Handles(plot, { label, describe, changeFor, redraw: draw });
  plot.node.classList.add("curve");

  function draw() {
    if (!hand.value) {
      up = axes.up(points);
      if (isTime) across = linear(0, roundedUp(1.1 * Math.max(0.1, ...points.map(([x]) => x))));
    }
    plot.begin(across, up);
    const levels = [0, 0.5, 1].map(up.at);
    const labels = { x: kilo, y: (/** @type {number} */ value) => kilo(significant(value, 2)) };
    plot.grid(isTime ? ticks(across.high, 4) : [100, 1000, 10000], levels, labels);
    handles.show(points);
  }

  return {
    node: plot.node,
    /** @param {Point[]} given */
    show(given) {
      points = given;
      draw();
    },
  };
}
