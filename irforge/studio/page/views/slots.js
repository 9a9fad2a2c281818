// Four candidates, and a morph from the one in hand to another.

import { recipe, SLOTS, stepWithId } from "../state/recipe.js";
import { hand } from "../state/sound.js";
import { reporting } from "../state/status.js";
import { Dial } from "../widgets/dial.js";
import { byId, element, option, selectById, showPressed } from "../widgets/dom.js";
import { linear } from "../widgets/scale.js";

const target = selectById("morph-to");
const buttons = Array.from(
  { length: SLOTS },
  (_, index) =>
    element("button", { onclick: reporting(() => recipe.select(index)) }, String(index + 1)),
);
const morph = new Dial("slider", "Morph", linear(0, 1), (amount) => {
  recipe.slot.morphTo = Number(target.value);
  return { other: recipe.slots[recipe.slot.morphTo]?.now, amount };
});

function show() {
  if (hand.value) return;
  buttons.forEach((button, index) => {
    const slot = recipe.slots[index];
    button.title = `Slot ${index + 1}: ${slot?.now.name ?? "empty, and starts as a copy"}`;
    button.setAttribute("aria-label", button.title);
    button.classList.toggle("empty", !slot);
    showPressed(button, index === recipe.active);
  });
  const chosen = recipe.slot.morphTo ?? NaN;
  const others = [...recipe.slots.keys()].filter((each) =>
    recipe.slots[each] && each !== recipe.active
  );
  target.replaceChildren(...others.map((index) => option(index, `Morph to ${index + 1}`)));
  if (others.includes(chosen)) target.value = String(chosen);
  byId("morph").inert = !others.length;
  if (!others.length) target.append(option("", "Morph to"));
  morph.show(Number(stepWithId("morph")?.amount) || 0);
}

target.onchange = reporting(() => {
  recipe.slot.morphTo = Number(target.value);
  const amount = stepWithId("morph")?.amount;
  return amount && recipe.edit(morph.changeFor(amount));
});
byId("slots").append(...buttons);
byId("morph").append(morph.node);
recipe.changed.watchers.push(show);
hand.watchers.push(show);
