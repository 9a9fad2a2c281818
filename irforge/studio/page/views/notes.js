// What stays on the page until it is dealt with, unlike a line of status.

import { missedLive } from "../audio/live.js";
import { HEARD, onHeadphones } from "../audio/player.js";
import { trouble, wasRestarted } from "../audio/stream.js";
import { STOPPED } from "../state/api.js";
import { recipe } from "../state/recipe.js";
import { watch } from "../state/signal.js";
import { fault, isLive } from "../state/sound.js";
import { exception, reporting } from "../state/status.js";
import { act, isConnected, work } from "../state/work.js";
import { byId, element } from "../widgets/dom.js";

/** @typedef {[text: string, buttons?: Record<string, () => unknown>]} Note */

const RESTARTED = "The sound engine had stopped, and was started again. Your work is untouched.";

let shown = "";

/** @returns {Note} */
function unseenChange() {
  const text = `${recipe.slot.file} was changed elsewhere, and this slot has changes of its own.`;
  return [text, {
    "Load the file": () => recipe.edit({ action: "load_file" }),
    "Keep mine": () => recipe.edit({ action: "keep_mine" }),
  }];
}

/** @returns {Note[]} */
function notes() {
  if (!isConnected.value) return [[STOPPED]];
  const { library: _, folders: _f, indexing: _i, publishing, ...troubles } = work.value.conditions;
  // A mistake in the recipe is shown in its place already.
  const texts = [...Object.values(troubles), recipe.problem || fault.value ? "" : publishing];
  /** @type {Note[]} */
  const found = [...texts, trouble.value, missedLive()].filter(Boolean).map((text) => [text]);
  if (wasRestarted.value) found.push([RESTARTED, { OK: () => (wasRestarted.value = false) }]);
  if (recipe.slot.has_unseen_change) found.push(unseenChange());
  for (const note of work.value.notes) {
    found.push([note, { OK: () => act("dismiss_note", { note }) }]);
  }
  if (exception.value) found.push([exception.value, { OK: () => (exception.value = "") }]);
  return found;
}

const ofSound = [...HEARD, isLive, onHeadphones, trouble, wasRestarted];

watch([work, fault, isConnected, exception, ...ofSound], () => {
  const found = notes();
  if (shown === (shown = JSON.stringify(found))) return;
  byId("notes").replaceChildren(...found.map(([text, buttons = {}]) =>
    element(
      "p",
      {},
      element("span", {}, text),
      ...Object.entries(buttons).map(([label, action]) =>
        element("button", { onclick: reporting(action) }, label)
      ),
    )
  ));
});
