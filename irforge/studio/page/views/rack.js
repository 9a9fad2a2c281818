// The cards: the generator, each step of the chain, and the finish.

import { control, useFileFor } from "../widgets/setting.js";
import { byId, element, option } from "../widgets/dom.js";
import { acceptFiles } from "../widgets/files.js";
import { recipe } from "../state/recipe.js";
import { reporting } from "./status.js";

const MOST_IN_VIEW = 6;
const NOT_SHOWN = ["format", "sha256", "bypass", "id"];

const edit = reporting((change) => recipe.edit(change));
const folded = (name) => String(name).toLowerCase().replaceAll(/[\s_-]+/g, "_");
const words = (name) => String(name).replaceAll("_", " ");
const isTable = (value) => value?.constructor === Object;
const hertz = (hz) => (hz >= 1000 ? `${hz / 1000} kHz` : `${hz} Hz`);

let setup;
let shape = null;
let updates = [];
let focusNext = null;

const declared = (kinds, type) => kinds.find((each) => folded(each.name) === folded(type));

/** The rows of one table. Those that matter most, or that the recipe sets, come first. */
function rows(prefix, declaration, tableOf) {
  const [inView, more] = [[], []];
  const rivalIsSet = (name) =>
    declaration.alternatives.some((keys) =>
      keys.includes(name) && keys.some((key) => key in tableOf())
    );
  for (const setting of declaration.parameters.filter(({ name }) => !NOT_SHOWN.includes(name))) {
    const { name } = setting;
    const given = tableOf()[name];
    const byFrequency = setting.kind === "number" && isTable(given);
    const controls = (byFrequency ? Object.keys(given) : [null]).map((hz) => {
      const made = hz
        ? control(`${prefix}${name}.${hz}`, setting, hertz(hz))
        : control(prefix + name, setting);
      const fallback = () => (rivalIsSet(name) ? null : setting.default);
      updates.push(() => made.show((hz ? tableOf()[name]?.[hz] : tableOf()[name]) ?? fallback()));
      return made.row;
    });
    const shown = given !== undefined && name !== "description";
    (shown || (!setting.advanced && inView.length < MOST_IN_VIEW && prefix.includes("."))
      ? inView
      : more).push(...controls);
  }
  return [inView, more];
}

function card(key, head, [inView, more], hint) {
  const fold = element("details", { id: `more-${key}` }, element("summary", {}, "More"), ...more);
  return element(
    "section",
    { className: "card", "data-key": key },
    element("div", { className: "head" }, ...head),
    hint && element("p", { className: "hint" }, hint),
    element("p", { className: "problem", role: "alert", hidden: true }),
    ...inView,
    more.length && fold,
  );
}

function generatorCard() {
  const declaration = declared(setup.generators, recipe.tables.generator.type);
  const list = element("select", { id: "generator-type", "aria-label": "Generator" });
  list.append(...setup.generators.map(({ name, description }) => option(name, name, description)));
  list.value = declaration?.name;
  list.onchange = () => edit({ values: { "generator.type": list.value } });
  const body = declaration
    ? rows("generator.", declaration, () => recipe.tables.generator)
    : [[], []];
  const made = card(
    "generator",
    [element("h2", {}, "Generator"), list],
    body,
    declaration?.description,
  );
  made.classList.add("generator");
  acceptFiles(made, useFileFor("generator.path"));
  return made;
}

function stepCard({ type }, index, all) {
  const key = `chain.${index + 1}`;
  const declaration = declared(setup.steps, type);
  const others = [...all.keys()].filter((each) => each !== index);
  const button = (action, symbol, to) => {
    const order = to === null ? others : others.toSpliced(to, 0, index);
    return element("button", {
      type: "button",
      id: `${action}-${index}`,
      className: "icon",
      title: `${action} ${words(type)}`,
      "aria-label": `${action} ${words(type)}`,
      disabled: to < 0 || to >= all.length,
      onclick() {
        focusNext = to === null ? ["add-step"] : [`${action}-${to}`, `on-${to}`];
        edit({ order });
      },
    }, symbol);
  };
  const on = element("input", {
    type: "checkbox",
    id: `on-${index}`,
    title: "Untick to bypass",
    "aria-label": `${words(type)} is on`,
  });
  on.onchange = () => edit({ values: { [`${key}.bypass`]: on.checked ? null : true } });
  const title = element("h2", { title: declaration?.description ?? "" }, words(type));
  const head = [
    on,
    title,
    button("Raise", "↑", index - 1),
    button("Lower", "↓", index + 1),
    button("Remove", "×", null),
  ];
  const made = card(
    key,
    head,
    declaration ? rows(`${key}.`, declaration, () => recipe.tables.chain[index]) : [[], []],
  );
  made.classList.add("step");
  if (made.querySelector(".browse")) acceptFiles(made, useFileFor(`${key}.path`));
  updates.push(() => {
    on.checked = recipe.tables.chain[index].bypass !== true;
    made.classList.toggle("bypassed", !on.checked);
  });
  return made;
}

function stepAdder() {
  const list = element(
    "select",
    { id: "add-step", "aria-label": "Add a step" },
    option("", "+ Add a step"),
  );
  list.append(
    ...setup.steps.map(({ name, description }) => option(name, words(name), description)),
  );
  list.onchange = () => {
    focusNext = [`on-${recipe.tables.chain.length}`];
    edit({ order: [...recipe.tables.chain.keys(), list.value] });
  };
  // Otherwise the first arrow key would add the first step, before the list has been seen.
  list.onkeydown = (event) => {
    if (!event.key.startsWith("Arrow") || !list.showPicker || list.matches(":open")) return;
    event.preventDefault();
    list.showPicker();
  };
  return list;
}

function controlsCard() {
  const all = rows("controls.", setup.sections[2], () => recipe.tables.controls);
  return card("controls", [element("h2", {}, "Controls")], all);
}

function finishCard() {
  const [header, output] = setup.sections;
  const all = [
    ...rows("", header, () => recipe.tables).flat(),
    ...rows("output.", output, () => recipe.tables.output).flat(),
  ];
  const often = all.filter(({ dataset }) =>
    ["channels", "seed", "tempo_bpm"].includes(dataset.key)
  );
  return card("output", [element("h2", {}, "Output")], [
    often,
    all.filter((row) => !often.includes(row)),
  ]);
}

function rebuild() {
  const open = [...document.querySelectorAll("details[open]")].map(({ id }) => id);
  const focus = focusNext ??
    [document.activeElement.closest("#cards") && document.activeElement.id];
  updates = [];
  byId("cards").replaceChildren(
    generatorCard(),
    ...recipe.tables.chain.map(stepCard),
    stepAdder(),
    controlsCard(),
    finishCard(),
  );
  for (const id of open) byId(id)?.setAttribute("open", "");
  focus.map(byId).find((each) => each && !each.disabled)?.focus();
  focusNext = null;
}

/** Cards are rebuilt only when their shape changes, so that a drag or the focus is never lost. */
export function showRack(given) {
  setup = given;
  if (!recipe.tables) return;
  const parts = [recipe.tables.generator, ...recipe.tables.chain];
  const tablesIn = (part) =>
    Object.entries(part).filter(([, value]) => isTable(value)).map((
      [key, value],
    ) => [key, Object.keys(value)]);
  const now = JSON.stringify([recipe.now.name, parts.map((part) => [part.type, tablesIn(part)])]);
  if (now !== shape || focusNext) rebuild();
  if (recipe.now.name !== JSON.parse(shape)?.[0]) byId("rack").scrollTop = 0;
  shape = now;
  for (const update of updates) update();
}
