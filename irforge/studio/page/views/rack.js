// The generator and the chain, as cards.

/** @import { Card } from "./cards.js" */

import { recipe } from "../state/recipe.js";
import { setup } from "../state/setup.js";
import { hand } from "../state/sound.js";
import { reporting } from "../state/status.js";
import { byId, element, option } from "../widgets/dom.js";
import { isTable, words } from "../widgets/words.js";
import { generatorCard, outputCard, stepCard, system } from "./cards.js";

/** @type {Card[]} */
let cards = [];
/** @type {string[] | null} */
let nextFocus = null;
let [shape, shownDocument] = ["", ""];

/** @param {string[]} ids */
const focusNext = (...ids) => void (nextFocus = ids);

function stepAdder() {
  const help = new Map(setup.steps.map(({ name, description }) => [name, description]));
  const groups = Object.entries(setup.step_groups).map(([label, types]) =>
    element(
      "optgroup",
      { label },
      ...types.map((type) => option(type, words(type), help.get(type))),
    )
  );
  const list = element("select", { id: "add-step", "aria-label": "Add a step" });
  list.append(option("", "+ Add a step"), ...groups);
  list.onchange = reporting(() => {
    const kind = list.value;
    list.value = "";
    focusNext(`on-${recipe.tables.chain.length}`);
    return recipe.edit({ action: "add_step", kind });
  });
  // Otherwise the first arrow key would add the first step, before the list has been seen.
  list.onkeydown = (event) => {
    if (!event.key.startsWith("Arrow") || !list.showPicker || list.matches(":open")) return;
    event.preventDefault();
    list.showPicker();
  };
  return list;
}

function rebuild() {
  const rack = byId("cards");
  const open = [...rack.querySelectorAll("details[open]")].map(({ id }) => id);
  const focused = rack.contains(document.activeElement) ? document.activeElement : null;
  const focus = nextFocus ??
    [focused?.id || focused?.closest(".control")?.getAttribute("data-key")];
  const steps = [...recipe.tables.chain.keys()].map((index) => stepCard(index, focusNext));
  const [first, last] = [generatorCard(), outputCard()];
  cards = [first, ...steps, last];
  rack.replaceChildren(first.node, ...steps.map(({ node }) => node), last.node, stepAdder());
  for (const id of open) byId(id)?.setAttribute("open", "");
  const target = focus.map((id) => byId(id ?? "")).find((each) => each?.matches(":enabled"));
  target?.focus();
  if (nextFocus) target?.closest(".card")?.scrollIntoView({ block: "nearest" });
  nextFocus = null;
}

/** What decides which rows there are: types, the settings that are tables, and a system's names. */
function shapeNow() {
  const { equations = {}, parameters = {}, names = [] } = system() ?? {};
  const parts = [recipe.tables.generator, ...recipe.tables.chain, parameters].map((part) => [
    [part.type, part.id, part.name].map((each) => typeof each === "string" && each),
    Object.keys(part).filter((key) => isTable(part[key])),
  ]);
  return JSON.stringify([parts, Object.keys(equations), names]);
}

// Cards are rebuilt only when their shape changes, so that a drag or the focus is never lost.
function show() {
  const [now, isAnother] = [shapeNow(), shownDocument !== recipe.slot.document];
  const isRebuilt = now !== shape || isAnother || nextFocus;
  [shape, shownDocument] = [now, recipe.slot.document];
  if (isRebuilt) rebuild();
  if (isAnother) byId("chain").scrollTop = 0;
  // A dial under the hand shows itself. The rest can wait until it is let go.
  if (!hand.value || isRebuilt) { for (const card of cards) card.show(); }
}

recipe.changed.watchers.push(show);
hand.watchers.push(() => hand.value || show());
