// The recipe as text.

import { recipe } from "../state/recipe.js";
import { reporting } from "../state/status.js";
import { byId } from "../widgets/dom.js";

const PAUSE_MS = 400;
const box = /** @type {HTMLTextAreaElement} */ (byId("toml"));
let timer = 0;
let unsent = 0; // Keystrokes that the recipe has yet to take in.

export const useTypedText = reporting(async () => {
  clearTimeout(timer);
  const count = unsent;
  if (!count) return;
  await recipe.replace({ text: box.value }, "typing").finally(() => {
    if (unsent === count) unsent = 0;
  });
});

box.onblur = useTypedText;
box.oninput = () => {
  unsent++;
  clearTimeout(timer);
  timer = setTimeout(useTypedText, PAUSE_MS);
};

recipe.changed.watchers.push(() => {
  if (!unsent && box.value !== recipe.now.text) box.value = recipe.now.text;
});
