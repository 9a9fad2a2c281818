// The reference: a second IR to see, hear and match.

/** @import { Pictures, Sound } from "../types.js" */

import { audioBuffer, call, inOrder } from "./api.js";
import { remembered } from "./memory.js";
import { Signal } from "./signal.js";
import { picturesOf } from "./pictures.js";
import { sayWarnings } from "./status.js";

export const referenceName = remembered("reference", "");
export const reference = new Signal(
  /** @type {{buffer: AudioBuffer, pictures: Pictures | null} | null} */ (null),
);
export const hearsReference = new Signal(false);

const unlessOvertaken = inOrder();

/** @param {string} name */
async function load(name) {
  const answer = await call("reference", { name });
  return { ...answer, pictures: await picturesOf(answer.name) };
}

/** @param {string} name An upload. */
export async function useReference(name) {
  const answer = await unlessOvertaken(load(name));
  if (!answer) return;
  referenceName.value = name;
  reference.value = { buffer: audioBuffer(answer), pictures: answer.pictures };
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
