// Four candidates, and a morph from the one in hand to another.

import { stem } from "../state/files.js";
import { recipe, stepWithId } from "../state/recipe.js";
import { hand } from "../state/sound.js";
import { reporting } from "../state/status.js";
import { work } from "../state/work.js";
import { Dial } from "../widgets/dial.js";
import { byId, element, option, selectById, showPressed } from "../widgets/dom.js";
import { linear } from "../widgets/scale.js";

const OWN = "own"; // The target that the recipe has already, which is a copy of what a slot held.

const target = selectById("morph-to");
const buttons = work.value.slots.map((_, index) =>
  element("button", { onclick: reporting(() => recipe.select(index)) }, String(index + 1))
);
const morph = new Dial("slider", "Morph", linear(0, 1), (amount) => ({
  action: "morph",
  amount,
  to: target.value === OWN ? null : Number(target.value),
}));

function showSlots() {
  buttons.forEach((button, index) => {
    const slot = work.value.slots[index];
    button.title = `Slot ${index + 1}: ${slot?.name ?? "empty, and starts as a copy"}`;
    button.setAttribute("aria-label", button.title);
    button.classList.toggle("empty", !slot);
    showPressed(button, index === work.value.active);
  });
}

function showMorph() {
  const [{ slots, active }, step, chosen] = [work.value, stepWithId("morph"), target.value];
  const others = [...slots.keys()].filter((each) => slots[each] && each !== active);
  target.replaceChildren(...others.map((index) => option(index, `Morph to ${index + 1}`)));
  if (step) target.prepend(option(OWN, `To ${stem(String(step.path).replace(/.*\//, ""))}`));
  byId("morph").inert = !target.length;
  if (!target.length) target.append(option("", "Morph to"));
  target.value = step ? OWN : chosen;
  if (target.selectedIndex < 0) target.selectedIndex = 0;
  morph.show(Number(step?.amount) || 0);
}

target.onchange = reporting(() => {
  const step = stepWithId("morph");
  return step && recipe.edit(morph.changeFor(Number(step.amount) || 0));
});
byId("slots").append(...buttons);
byId("morph").append(morph.node);
recipe.changed.watchers.push(showSlots);
for (const signal of [recipe.changed, hand]) signal.watchers.push(() => hand.value || showMorph());
