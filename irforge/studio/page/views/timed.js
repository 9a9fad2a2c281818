// Handles for a drawn step whose points are in time.

/** @import { Point } from "../types.js" */
/** @import { Plot } from "../widgets/plot.js" */

import { recipe, stepWithId } from "../state/recipe.js";
import { Handles } from "../widgets/handles.js";

/**
 * Their `show` takes the points to show until some are drawn.
 * @param {Plot} plot
 * @param {string} type The step's.
 * @param {{label: string, describe: (point: Point) => string, redraw: () => void}} options
 */
export function timedHandles(plot, type, options) {
  const changeFor = (/** @type {Point[]} */ points) => ({
    action: "draw",
    kind: type,
    settings: { points },
  });
  const handles = new Handles(plot, { ...options, changeFor });
  return {
    node: handles.node,
    /** @param {Point[]} flat */
    show(flat) {
      handles.show(recipe.problem ? handles.points : stepWithId(`drawn-${type}`)?.points ?? flat);
    },
  };
}
