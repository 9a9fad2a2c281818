// What the pictures share: their two subjects, their time axis, and when they are drawn.

/** @import { Pictures } from "../types.js" */

import { recipe } from "../state/recipe.js";
import { hearsReference, reference } from "../state/reference.js";
import { pictures } from "../state/pictures.js";
import { watch } from "../state/signal.js";
import { hand } from "../state/sound.js";
import { linear, roundedUp } from "../widgets/scale.js";

let seconds = 1;

// What is still drawn is another sound's.
watch([pictures], () => document.querySelector("main")?.classList.toggle("blank", !pictures.value));

/**
 * Each with its colour's name. The reference comes first, to lie underneath.
 * @returns {[Pictures, string][]}
 */
export const subjects = () => /** @type {[Pictures, string][]} */ (
  [[reference.value?.pictures, "reference"], [pictures.value, "recipe"]].filter(([each]) => each)
);

/** It holds still under the hand. */
export function timeAxis() {
  if (!hand.value) {
    seconds = roundedUp(Math.max(0.002, ...subjects().map(([each]) => each.seconds)));
  }
  return linear(0, seconds);
}

/** @param {(own: Pictures) => void} draw */
export function drawing(draw) {
  const redraw = () => void (pictures.value && draw(pictures.value));
  for (const signal of [pictures, reference, hearsReference]) signal.watchers.push(redraw);
  // During a gesture, a change shows only once its pictures have come.
  for (const signal of [recipe.changed, hand]) signal.watchers.push(() => hand.value || redraw());
  return redraw;
}
