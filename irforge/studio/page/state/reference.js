// The reference: a second IR to see, hear and match.

/** @import { Kept, Pictures, Table } from "../types.js" */

import { call } from "./api.js";
import { withImage } from "./pictures.js";
import { recipe } from "./recipe.js";
import { Signal, watch } from "./signal.js";
import { reporting, say, sayWarnings } from "./status.js";
import { actNow, partOfWork, settled } from "./work.js";

export const chosenReference = partOfWork((view) => view.reference);
export const reference = new Signal(
  /** @type {Kept & {pictures: Pictures, warnings: string[]} | null} */ (null),
);
export const hearsReference = new Signal(false);
export const matchesUnderWay = new Signal(0);

async function load() {
  const chosen = chosenReference.value;
  let loaded = null;
  try {
    const answer = chosen && await call("hear_reference", chosen);
    const pictures = answer && await withImage(answer.pictures);
    loaded = answer && { ...answer, pictures };
  } finally {
    if (chosen === chosenReference.value) {
      if (!loaded) hearsReference.value = false;
      reference.value = loaded;
    }
  }
}

/**
 * It takes seconds, so the work goes on meanwhile, and a newer match takes its place.
 * @param {Table | null} dropped Files to match afresh. With none, it builds on the recipe.
 */
export async function match(dropped = null) {
  await settled();
  say(`Matching ${Object.keys(dropped?.files ?? {})[0] ?? chosenReference.value?.upload}…`);
  matchesUnderWay.value++;
  try {
    const answer = await actNow("match", { document: recipe.slot.document, dropped });
    if (answer.superseded) return;
    hearsReference.value = false;
    const done = `Matched to ${answer.reference}, in slot ${answer.slot + 1}. Undo goes back.`;
    sayWarnings(answer.warnings, done);
  } finally {
    matchesUnderWay.value--;
  }
}

export function switchSides() {
  hearsReference.value = Boolean(reference.value) && !hearsReference.value;
}

watch([chosenReference], reporting(load));
