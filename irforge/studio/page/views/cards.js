// The rack's cards: the generator, a step, and the output.

/** @import { Change, Declaration, Setting, Table } from "../types.js" */
/** @import { Child } from "../widgets/dom.js" */

import { useFileAsSource, useFileFor } from "../state/files.js";
import { recipe } from "../state/recipe.js";
import { setup } from "../state/setup.js";
import { reporting } from "../state/status.js";
import { element, iconButton, option } from "../widgets/dom.js";
import { acceptFiles } from "../widgets/files.js";
import { isTable, settingRow } from "../widgets/setting.js";
import { folded, words } from "../widgets/words.js";
import { usingFirst } from "./several.js";
import { sampleRegion } from "./region.js";

/** @typedef {{node: HTMLElement, show: () => void}} Card */
/** @typedef {ReturnType<typeof settingRow> & {name: string, isInView: boolean, update: () => void}} Row */
/** @typedef {(tables: Table) => Table | undefined} Part Finds its table among a recipe's. */

const MOST_IN_VIEW = 5;
const NOT_SHOWN = ["format", "sha256", "bypass", "id"];

const edit = reporting((/** @type {Change} */ change) => recipe.edit(change));

/** @type {(kinds: Declaration[], type: unknown) => Declaration | undefined} */
const declared = (kinds, type) => kinds.find((each) => folded(each.name) === folded(type));

/**
 * An equation's parameter, as a setting whose range lies around the value that it has.
 * @type {(name: string, value: number | Table, like: Setting) => Setting}
 */
function parameter(name, value, like) {
  const numbers = (isTable(value) ? Object.values(value) : [value]).map(Number);
  const reach = 2 * Math.max(...numbers.map(Math.abs)) || 1;
  const range = { low: Math.min(...numbers) < 0 ? -reach : 0, high: reach, default: reach / 2 };
  return { ...like, ...range, name, kind: "number", by_frequency: true };
}

/** @type {(prefix: string, declaration: Declaration | undefined, part: Part) => Row[]} */
function rowsOf(prefix, declaration, part) {
  const { parameters = [], alternatives = [], name: type } = declaration ?? {};
  return parameters.filter(({ name }) => !NOT_SHOWN.includes(name)).flatMap((setting, index) => {
    const { name } = setting;
    const written = part(recipe.tables)?.[name];
    if (type === "equations" && name === "parameters" && isTable(written)) {
      const inner = Object.entries(written).map(([key, value]) => parameter(key, value, setting));
      const table = { name, description: "", parameters: inner, alternatives };
      return rowsOf(`${prefix}${name}.`, table, (tables) => part(tables)?.[name]);
    }
    const row = settingRow(prefix + name, setting, { type, written });
    const isInView = written !== undefined || (!setting.advanced && index < MOST_IN_VIEW);
    // A recipe with a mistake in it has no defaults filled in.
    const update = () =>
      row.show(
        part(recipe.tables)?.[name],
        part(recipe.resolved)?.[name] ?? (recipe.problem ? setting.default : null),
      );
    return [{ ...row, name, isInView, update }];
  });
}

/** @type {(key: string, head: Child[], rows: Row[], ...lead: Child[]) => Card} */
function card(key, head, rows, ...lead) {
  const [inView, more] = [true, false].map((wanted) =>
    rows.filter(({ isInView }) => isInView === wanted).map(({ row }) => row)
  );
  const node = element(
    "section",
    { className: "card", "data-key": key },
    element("div", { className: "head" }, ...head),
    ...lead,
    ...inView,
    more.length &&
      element("details", { id: `more-${key}` }, element("summary", {}, "More"), ...more),
  );
  return { node, show: () => rows.forEach(({ update }) => update()) };
}

/** @returns {Card} */
export function generatorCard() {
  const declaration = declared(setup.generators, recipe.tables.generator.type);
  const list = element("select", { id: "generator-type", "aria-label": "Generator" });
  list.append(...setup.generators.map(({ name, description }) => option(name, name, description)));
  list.value = declaration?.name ?? "";
  list.onchange = () => edit({ values: { "generator.type": list.value } });
  const rows = rowsOf("generator.", declaration, (tables) => tables.generator);
  const region = list.value === "sample" ? sampleRegion(rows) : null;
  const hint = element("p", { className: "hint" }, declaration?.description);
  const head = [element("h2", {}, "Generator"), list];
  const { node, show } = card("generator", head, rows, hint, region?.node);
  node.classList.add("generator");
  const kind = list.value === "file" ? "file" : "sample";
  acceptFiles(node, usingFirst((file) => useFileAsSource(file, kind)));
  return { node, show: () => [show(), region?.show()] };
}

/**
 * @param {number} index
 * @param {(...ids: string[]) => void} focusNext Takes where the focus goes once the rack is rebuilt.
 * @returns {Card}
 */
export function stepCard(index, focusNext) {
  /** @type {Table[]} */
  const chain = recipe.tables.chain;
  const [key, { type, id }] = [`chain.${index + 1}`, chain[index]];
  const declaration = declared(setup.steps, type);
  const others = [...chain.keys()].filter((each) => each !== index);
  /** @type {(action: string, symbol: string, to: number | null) => HTMLElement} */
  const button = (action, symbol, to) =>
    iconButton(`${action} ${words(type)}`, symbol, {
      id: `${action}-${index}`,
      disabled: to !== null && (to < 0 || to >= chain.length),
      onclick() {
        focusNext(...(to === null ? ["add-step"] : [`${action}-${to}`, `on-${to}`]));
        edit({ order: to === null ? others : others.toSpliced(to, 0, index) });
      },
    });
  const on = element("input", { type: "checkbox", id: `on-${index}`, title: "Untick to bypass" });
  on.setAttribute("aria-label", `${words(type)} is on`);
  on.onchange = () => edit({ values: { [`${key}.bypass`]: on.checked ? null : true } });
  const name = [words(type), id && element("i", {}, String(id).replace(/^drawn-.*/, "drawn"))];
  const head = [
    on,
    element("h2", { title: declaration?.description ?? "" }, ...name),
    button("Raise", "↑", index - 1),
    button("Lower", "↓", index + 1),
    button("Remove", "×", null),
  ];
  const { node, show } = card(key, head, rowsOf(`${key}.`, declaration, (all) => all.chain[index]));
  if (declaration?.parameters.some(({ file }) => file === "sound")) {
    acceptFiles(node, usingFirst((file) => useFileFor(file, `${key}.path`)));
  }
  return {
    node,
    show() {
      show();
      on.checked = recipe.tables.chain[index].bypass !== true;
      node.classList.toggle("bypassed", !on.checked);
    },
  };
}

export function outputCard() {
  const [header, output] = setup.sections;
  const rows = [
    ...rowsOf("", header, (all) => all),
    ...rowsOf("output.", output, (all) => all.output),
  ];
  for (const row of rows) row.isInView = ["channels", "seed", "tempo_bpm"].includes(row.name);
  return card("output", [element("h2", {}, "Output")], rows);
}
