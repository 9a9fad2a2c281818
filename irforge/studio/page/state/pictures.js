// Keeps the pictures in step with what is heard.

/** @import { Pictures, Table } from "../types.js" */

import { call, coalescing, pause } from "./api.js";
import { recipe } from "./recipe.js";
import { Signal } from "./signal.js";
import { hand, ir, turned } from "./sound.js";
import { reporting } from "./status.js";

// During a gesture the sound comes first: between pictures it rests so many times as long as one took.
const REST_RATIO = { turned: 3, sketched: 5 };

export const pictures = new Signal(/** @type {Pictures | null} */ (null));

let lettingGo = Promise.withResolvers();
let portrayed = ""; // The generator whose portrait is among them.
let whole = ""; // The IR that has had more than a sketch.

/**
 * With its spectrogram ready to draw.
 * @param {Pictures} found
 * @returns {Promise<Pictures>}
 */
export async function withImage(found) {
  const image = Object.assign(new Image(), { src: found.spectrogram.image });
  // Not decode(), which waits for as long as the tab is hidden.
  await new Promise((onload, onerror) => Object.assign(image, { onload, onerror }));
  return { ...found, image };
}

/**
 * @param {string} name As the server gave it, with the render.
 * @param {Table} options
 */
async function picturesOf(name, options) {
  const { pictures } = await call("pictures", { ...recipe.request, name, ...options });
  return pictures ? withImage(pictures) : null;
}

/** @type {(name: string, rendered: Table, before: Pictures) => Promise<void>} */
async function sketch(name, rendered, before) {
  const began = performance.now();
  whole = "";
  const found = await picturesOf(name, { sketch: true, rendered, hand: turned.value?.hand });
  // Only the whole analysis knows whether the sound has a decay at all.
  const octaves = before.decay_seconds ? found?.octaves : null;
  pictures.value = { ...before, ...found, octaves: octaves ?? before.octaves, isSketch: true };
  const rest = pause(
    REST_RATIO[turned.value ? "turned" : "sketched"] * (performance.now() - began),
  );
  if (hand.value) await Promise.race([rest, lettingGo.promise]);
}

const refresh = coalescing(reporting(async () => {
  if (!ir.value && pictures.value) [pictures.value, portrayed] = [null, ""];
  // No picture shows the playback.
  if (!ir.value || Object.keys(turned.value?.playback ?? {}).length) return;
  const [{ name, shape, source }, before] = [ir.value, pictures.value];
  if (name === whole && !turned.value) return;
  if ((hand.value || turned.value) && before) return await sketch(name, shape, before);
  const found = await picturesOf(name, { portrait: source !== portrayed });
  if (found) {
    pictures.value = source === portrayed
      ? { ...found, portrait: before?.portrait ?? null }
      : found;
    portrayed = source;
  }
  document.body.dataset.pictured = whole = name;
}));

for (const signal of [ir, turned]) signal.watchers.push(refresh);
hand.watchers.push(() => {
  if (hand.value) return;
  lettingGo.resolve(null);
  lettingGo = Promise.withResolvers();
  refresh();
});
