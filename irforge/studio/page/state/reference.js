// The reference: a second IR to see, hear and match.

/** @import { Pictures, Sound } from "../types.js" */

import { audioBuffer, call } from "./api.js";
import { remembered } from "./memory.js";
import { Signal } from "./signal.js";
import { picturesOf } from "./pictures.js";
import { sayWarnings } from "./status.js";

export const referenceName = remembered("reference", "");
export const reference = new Signal(
  /** @type {{buffer: AudioBuffer, pictures: Pictures | null} | null} */ (null),
);
export const hearsReference = new Signal(false);

/** @param {string} name An upload. */
export async function useReference(name) {
  const answer = await call("reference", { name });
  const pictures = await picturesOf(answer.name);
  referenceName.value = name;
  reference.value = { buffer: audioBuffer(answer), pictures };
  sayWarnings(answer.warnings);
}

/** @param {Omit<Sound, "saved">} sound */
export async function useRecipeAsReference({ text, bound, name }) {
  await useReference((await call("snapshot", { text, bound, name })).name);
}

export function clearReference() {
  hearsReference.value = false;
  referenceName.value = "";
  reference.value = null;
}

export function switchSides() {
  hearsReference.value = Boolean(reference.value) && !hearsReference.value;
}
