// Handles for a drawn step whose points are in time.

/** @import { Point } from "../types.js" */
/** @import { Plot } from "../widgets/plot.js" */

import { recipe, stepWithId } from "../state/recipe.js";
import { Handles } from "../widgets/handles.js";
import { significant } from "../widgets/scale.js";
import { lateness } from "./pictured.js";

/**
 * Their `show` takes the points to show until some are drawn.
 * @param {Plot} plot
 * @param {string} type The step's.
 * @param {{label: string, describe: (point: Point) => string, redraw: () => void}} options
 */
export function timedHandles(plot, type, options) {
  const id = `drawn-${type}`;
  /** @type {(points: Point[], by: number) => Point[]} */
  const later = (points, by) =>
    points.map(([seconds, value]) => [Math.max(0, significant(seconds + by, 4)), value]);
  const changeFor = (/** @type {Point[]} */ points) => ({
    drawn: { [type]: { points: later(points, -lateness(id)) } },
  });
  const handles = new Handles(plot, { ...options, changeFor });
  return {
    node: handles.node,
    /** @param {Point[]} flat */
    show(flat) {
      const points = stepWithId(id)?.points;
      if (recipe.problem) handles.show(handles.points);
      else handles.show(points ? later(points, lateness(id)) : flat);
    },
  };
}
