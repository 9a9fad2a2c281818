// Keeps the pictures in step with what is heard.

/** @import { Pictures, Table } from "../types.js" */

import { call, coalescing, pause } from "./api.js";
import { recipe } from "./recipe.js";
import { Signal } from "./signal.js";
import { hand, ir } from "./sound.js";
import { reporting } from "./status.js";

const REST_MS = 120; // Between pictures during a gesture, so that the sound comes first.

export const pictures = new Signal(/** @type {Pictures | null} */ (null));

let portrayed = ""; // The generator whose portrait is among them.
let whole = ""; // The IR that has had more than a sketch.

/**
 * @param {string} name As the server gave it, with the IR's audio.
 * @param {Table} options
 * @returns {Promise<Pictures | null>}
 */
export async function picturesOf(name, options = { portrait: false }) {
  const { pictures } = await call("pictures", { name, ...options });
  if (!pictures) return null;
  const image = Object.assign(new Image(), { src: pictures.spectrogram.image });
  await image.decode();
  return { ...pictures, image };
}

/** @type {(name: string, before: Pictures) => Promise<void>} */
async function sketch(name, before) {
  const found = await picturesOf(name, { sketch: true });
  // Only the whole analysis knows whether the sound has a decay at all.
  const octaves = before.decay_seconds ? found?.octaves : null;
  pictures.value = { ...before, ...found, octaves: octaves ?? before.octaves };
  await pause(REST_MS);
}

const refresh = coalescing(reporting(async () => {
  if (!ir.value || ir.value.name === whole) return;
  const [{ name, source }, before] = [ir.value, pictures.value];
  if (hand.value && before) return await sketch(name, before);
  const found = await picturesOf(name, { ...recipe.request, portrait: source !== portrayed });
  if (found) {
    pictures.value = source === portrayed
      ? { ...found, portrait: before?.portrait ?? null }
      : found;
    portrayed = source;
  }
  document.body.dataset.pictured = whole = name;
}));

ir.watchers.push(refresh);
hand.watchers.push(() => hand.value || refresh());
