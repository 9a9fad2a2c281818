// Takes up the work where it was left, keeps it as it goes, and follows the opened file.

/** @import { Slot, Sound } from "../types.js" */

import { call, pause, Refusal } from "./api.js";
import { remember } from "./memory.js";
import { recipe, SLOTS } from "./recipe.js";
import { setup } from "./setup.js";
import { hand } from "./sound.js";
import { say } from "./status.js";

const POLL_MS = 400;
const KEPT_CHARACTERS = 100_000; // Of each slot's past, and of its future.

/** @param {Slot | null} slot */
function shortened(slot) {
  if (!slot) return null;
  const count = Math.ceil(KEPT_CHARACTERS / JSON.stringify(slot.now).length / 2);
  return { ...slot, past: slot.past.slice(-count), future: slot.future.slice(-count) };
}

/** @param {string} known The file's text as it was last seen. */
async function followFile(known) {
  while (true) {
    await pause(POLL_MS);
    try {
      const { file: { name, text } } = await call("file");
      if (text === known) continue;
      remember("first", known = text);
      if (text === recipe.now.text) continue;
      await recipe.replace({ text, saved: text, name: setup.first.name, bound: true });
      say(`${name} changed on disk. Undo brings back what was here.`);
    } catch (error) {
      // An editor may remove the file for a moment while it saves.
      if (!(error instanceof Refusal)) throw error;
    }
  }
}

/**
 * Shows the recipe that the studio was started on, without taking the place of any work.
 * @param {Sound} first
 * @param {boolean} isAsBefore Whether the last start had the same text.
 */
async function bringForward(first, isAsBefore) {
  const holds = (/** @type {Slot | null} */ slot) =>
    slot?.now.name === first.name && slot.now.bound === first.bound;
  const own = holds(recipe.slot) ? recipe.active : recipe.slots.findIndex(holds);
  const empty = recipe.slots.indexOf(null);
  if (own < 0 && empty >= 0) recipe.slots[empty] = { now: first, past: [], future: [] };
  recipe.active = [own, empty, recipe.active].find((index) => index >= 0) ?? 0;
  await recipe.replace(own >= 0 && isAsBefore ? {} : first);
}

export async function resume() {
  const { work, file } = setup;
  const { text } = file ?? setup.first;
  const isKept = work.slots?.length === SLOTS && work.slots[work.active]?.now;
  if (isKept) Object.assign(recipe, structuredClone({ slots: work.slots, active: work.active }));
  const isReload = work.address === location.pathname && work.first === text;
  if (isKept && (isReload || !setup.is_first_chosen)) await recipe.replace({});
  else {
    const first = { text, saved: text, name: setup.first.name, bound: Boolean(file) };
    await bringForward(first, work.first === text);
  }

  const keep = () => {
    if (hand.value) return;
    remember("slots", recipe.slots.map(shortened));
    remember("active", recipe.active);
  };
  Object.assign(work, { first: text, address: location.pathname });
  recipe.changed.watchers.push(keep);
  hand.watchers.push(keep);
  if (file) followFile(text);
}
