// The keyboard shortcuts.

import { isDry, isPlaying, play } from "../audio/player.js";
import { side } from "../audio/plugin.js";
import { switchToTake } from "../state/dialogue.js";
import { save } from "../state/files.js";
import { stop } from "../state/measuring.js";
import { recipe } from "../state/recipe.js";
import { switchSides } from "../state/reference.js";
import { reporting } from "../state/status.js";
import { work } from "../state/work.js";
import { dialogById } from "../widgets/dom.js";
import { focusSearch } from "./browser.js";

const BOX = "textarea, input:not([type=range], [type=checkbox], [type=radio])";

/**
 * A number's box holds text only while something such as "300 ms" is being typed in it.
 * @param {Element} target
 */
const isText = (target) => target.matches(BOX) && !target.matches(".number:not(.typing)");

/**
 * What is being typed is part of what is saved, and leaving its box sends it.
 * @param {HTMLElement} target
 */
function sendTyped(target) {
  if (!target.matches(BOX)) return;
  target.blur();
  target.focus();
}

/** Whatever else is sounding is stopped first, and no loop starts under a measurement's dialog. */
function playOrStop() {
  if (dialogById("measure").open) return stop();
  if (side.value) side.value = "";
  else play(!isPlaying.value);
}

/** @type {(event: KeyboardEvent, target: HTMLElement) => (() => unknown) | null} */
function shortcut({ key = "", ctrlKey, metaKey, shiftKey, altKey, repeat }, target) {
  const letter = key.toLowerCase();
  const isInDialog = target.closest("dialog");
  if (ctrlKey || metaKey) {
    if (letter === "s") return () => (sendTyped(target), save());
    if (isText(target) || isInDialog || !["y", "z"].includes(letter)) return null;
    return letter === "y" || shiftKey ? recipe.redo : recipe.undo;
  }
  if (key === " " && !isText(target)) return () => repeat || playOrStop();
  // Space is taken, so Enter ticks a box.
  if (key === "Enter" && target.matches("[type=checkbox]")) return () => target.click();
  if (altKey || target.matches(`${BOX}, select`)) return null;
  if (key === "/") return isInDialog ? null : focusSearch;
  if (letter === "d") return () => (isDry.value = !isDry.value);
  if (letter === "r" || letter === "b") return switchSides;
  if (letter === "t") return switchToTake;
  const slot = Number(key);
  const isSlot = !isInDialog && slot >= 1 && slot <= work.value.slots.length;
  return isSlot ? () => recipe.select(slot - 1) : null;
}

document.addEventListener("keydown", (event) => {
  const action = shortcut(event, /** @type {HTMLElement} */ (event.target));
  if (!action) return;
  event.preventDefault();
  reporting(action)();
});

// Firefox presses a button when Space comes up, whatever became of its going down.
document.addEventListener("keyup", (event) => {
  if (event.key === " " && !isText(/** @type {Element} */ (event.target))) event.preventDefault();
});
