// The two racks of cards: the generator with its chain, and the effects of the playback.

/** @import { Table } from "../types.js" */
/** @import { Card, List } from "./cards.js" */

import { recipe } from "../state/recipe.js";
import { setup } from "../state/setup.js";
import { hand } from "../state/sound.js";
import { reporting } from "../state/status.js";
import { byId, element, option } from "../widgets/dom.js";
import { isTable, words } from "../widgets/words.js";
import { generatorCard, outputCard, playbackCard, stepCard, system } from "./cards.js";

/** @type {List} */
const CHAIN = {
  section: "chain",
  prefix: "",
  kinds: setup.steps,
  groups: setup.step_groups,
  of: (tables) => tables.chain,
};
/** @type {List[]} */
const [BEFORE, AFTER] = ["before", "after"].map((place) => ({
  section: `playback.${place}`,
  prefix: `${place}-`,
  kinds: setup.effects,
  groups: setup.effect_groups,
  of: (/** @type {Table} */ tables) => tables.playback?.[place] ?? [],
}));

/** @type {Card[]} */
let cards = [];
/** @type {string[] | null} */
let nextFocus = null;
let [shape, shownDocument] = ["", ""];

/** @param {string[]} ids */
const focusNext = (...ids) => void (nextFocus = ids);

/** @type {(list: List, label: string) => HTMLElement} */
function adder({ section, prefix, kinds, groups, of }, label) {
  const help = new Map(kinds.map(({ name, description }) => [name, description]));
  const choices = Object.entries(groups).map(([label, types]) =>
    element(
      "optgroup",
      { label },
      ...types.map((type) => option(type, words(type), help.get(type))),
    )
  );
  const id = `${prefix}add-step`;
  const list = element("select", { id, className: "adder", "aria-label": label });
  list.append(option("", `+ ${label}`), ...choices);
  list.onchange = reporting(() => {
    const kind = list.value;
    list.value = "";
    focusNext(`${prefix}on-${of(recipe.tables).length}`);
    return recipe.edit({ action: "add_step", section, kind });
  });
  // Otherwise the first arrow key would add the first step, before the list has been seen.
  list.onkeydown = (event) => {
    if (!event.key.startsWith("Arrow") || !list.showPicker || list.matches(":open")) return;
    event.preventDefault();
    list.showPicker();
  };
  return list;
}

/** @param {List} list */
const cardsOf = (list) =>
  list.of(recipe.tables).map((_, index) => stepCard(list, index, focusNext));

function rebuild() {
  const open = [...document.querySelectorAll(".rack details[open]")].map(({ id }) => id);
  const focused = document.activeElement?.closest(".rack") ? document.activeElement : null;
  const focus = nextFocus ??
    [focused?.id || focused?.closest(".control")?.getAttribute("data-key")];
  /** @type {[string, Card[], ...HTMLElement[]][]} */
  const racks = [
    ["cards", [generatorCard(), ...cardsOf(CHAIN), outputCard()], adder(CHAIN, "Add a step")],
    ["before", cardsOf(BEFORE), adder(BEFORE, "Add an effect before the reverb")],
    ["after", cardsOf(AFTER), adder(AFTER, "Add an effect after the reverb")],
    ["finer", [playbackCard()]],
  ];
  cards = racks.flatMap(([, own]) => own);
  for (const [id, own, ...last] of racks) {
    byId(id).replaceChildren(...own.map(({ node }) => node), ...last);
  }
  for (const id of open) byId(id)?.setAttribute("open", "");
  const target = focus.map((id) => byId(id ?? "")).find((each) => each?.matches(":enabled"));
  target?.focus();
  if (nextFocus) target?.closest(".card")?.scrollIntoView({ block: "nearest" });
  nextFocus = null;
}

/** What decides which rows there are: types, the settings that are tables, and a system's names. */
function shapeNow() {
  const { equations = {}, parameters = {}, names = [] } = system() ?? {};
  const lists = [CHAIN, BEFORE, AFTER].map(({ of }) => of(recipe.tables));
  const parts = [recipe.tables.generator, ...lists.flat(), parameters].map((part) => [
    [part.type, part.id, part.name].map((each) => typeof each === "string" && each),
    Object.keys(part).filter((key) => isTable(part[key])),
  ]);
  return JSON.stringify([parts, lists.map(({ length }) => length), Object.keys(equations), names]);
}

// Cards are rebuilt only when their shape changes, so that a drag or the focus is never lost.
function show() {
  const [now, isAnother] = [shapeNow(), shownDocument !== recipe.slot.document];
  const isRebuilt = now !== shape || isAnother || nextFocus;
  [shape, shownDocument] = [now, recipe.slot.document];
  if (isRebuilt) rebuild();
  if (isAnother) byId("chain").scrollTop = byId("effects").scrollTop = 0;
  // A dial under the hand shows itself. The rest can wait until it is let go.
  if (hand.value && !isRebuilt) return;
  for (const card of cards) card.show();
  const { length } = [BEFORE, AFTER].flatMap(({ of }) => of(recipe.tables));
  byId("tab-effects").textContent = length ? `Effects ${length}` : "Effects";
}

recipe.changed.watchers.push(show);
hand.watchers.push(() => hand.value || show());
