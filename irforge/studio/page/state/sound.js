// Keeps what is heard and pictured in step with the recipe. Only the newest change counts.

/** @import { Pictures, Problem } from "../types.js" */

import { audioBuffer, call, coalescing, Refusal } from "./api.js";
import { recipe } from "./recipe.js";
import { Signal } from "./signal.js";
import { reporting, say, sayWarnings, status } from "./status.js";

/** The gesture that is under way. */
export const hand = new Signal(/** @type {object | null} */ (null));

export const ir = new Signal(
  /** @type {{name: string, buffer: AudioBuffer, mix: number} | null} */ (null),
);
export const pictures = new Signal(/** @type {Pictures | null} */ (null));
export const fault = new Signal(/** @type {Problem | null} */ (null));
export const isRendering = new Signal(false);

let asked = "";
let rendering = Promise.resolve();
let warned = "";

/** Resolves once the newest change can be heard. */
export const heard = () => rendering;

/**
 * @param {string} name As the server gave it, with the IR's audio.
 * @returns {Promise<Pictures | null>}
 */
export async function picturesOf(name) {
  const { pictures } = await call("pictures", { name });
  if (!pictures) return null;
  const image = Object.assign(new Image(), { src: pictures.spectrogram.image });
  await image.decode();
  return { ...pictures, image };
}

const picture = coalescing(reporting(async () => {
  const name = ir.value?.name ?? "";
  pictures.value = await picturesOf(name) ?? pictures.value;
  document.body.dataset.pictured = name;
}));

/** @param {string[]} warnings */
function sayOnly(warnings) {
  const { text, level } = status.value;
  if (warnings.length) sayWarnings(warnings);
  else if (level === "error" || text === warned) say("");
  warned = warnings.join(" ");
}

/** @param {string} request */
async function render(request) {
  isRendering.value = true;
  try {
    const answer = await call("render", JSON.parse(request));
    if (asked !== request) return;
    if (answer.superseded) { // By another tab.
      asked = "";
      return;
    }
    ir.value = { name: answer.name, buffer: audioBuffer(answer), mix: answer.mix };
    document.body.dataset.playing = answer.name;
    sayOnly(answer.warnings);
    picture();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (asked === request) fault.value = { error: error.message, key: error.key };
  } finally {
    if (!asked || asked === request) isRendering.value = false;
  }
}

// The first watcher, so that the server renders while the views are redrawn.
recipe.changed.watchers.push(() => {
  const request = JSON.stringify(recipe.request);
  if (recipe.problem) return;
  if (status.value.level === "error") say("");
  if (request === asked) return;
  asked = request;
  fault.value = null;
  rendering = render(request);
});
