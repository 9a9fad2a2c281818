// The racks' cards: the generator, a step or an effect, the output, and the playback's finer settings.

/** @import { Change, Declaration, Setting, Table } from "../types.js" */
/** @import { Dial } from "../widgets/dial.js" */
/** @import { Child } from "../widgets/dom.js" */

import { useAsSource, useFileFor } from "../state/files.js";
import { recipe } from "../state/recipe.js";
import { setup } from "../state/setup.js";
import { reporting } from "../state/status.js";
import { work } from "../state/work.js";
import { element, iconButton, option } from "../widgets/dom.js";
import { equationLines, parametersIn } from "../widgets/equations.js";
import { acceptFiles } from "../widgets/files.js";
import { scaleOf } from "../widgets/number.js";
import { settingRow } from "../widgets/setting.js";
import { folded, isTable, words } from "../widgets/words.js";
import { asOne } from "./dropping.js";
import { sampleRegion } from "./region.js";

/** @typedef {{node: HTMLElement, show: () => void}} Card */
/**
 * @typedef {object} Row
 * @property {HTMLElement} row
 * @property {string} name
 * @property {boolean} isInView
 * @property {() => void} update
 * @property {Dial | null} [dial]
 */

/** @typedef {(tables: Table) => Table | undefined} Part Finds its table among a recipe's. */

/**
 * A list of steps or of effects.
 * @typedef {object} List
 * @property {string} section Its key in the recipe.
 * @property {string} prefix Of its elements' ids.
 * @property {Declaration[]} kinds
 * @property {Record<string, string[]>} groups
 * @property {(tables: Table) => Table[]} of
 */

/** @type {Record<string, string>} */
const FINER = {
  motion_hz: "motion rate",
  duck_release_ms: "duck release",
  shimmer_semitones: "shimmer step",
};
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
  return {
    ...like,
    ...range,
    name,
    kind: "number",
    by_frequency: true,
    help: "A value in the equations",
  };
}

/** The equations in hand, and their parameters, among which a name that has no value yet. */
export function system() {
  const { type, equations: written, parameters: given } = recipe.tables.generator;
  if (folded(type) !== "equations") return null;
  const usual = declared(setup.generators, type)?.parameters.find((each) =>
    each.name === "equations"
  );
  const equations = isTable(written) ? written : usual?.default;
  const parameters = isTable(given) ? given : {};
  const names = [...new Set([...Object.keys(parameters), ...parametersIn(equations, parameters)])];
  return { equations, parameters, names };
}

/** @type {(setting: Setting) => Row[]} */
function systemRows(setting) {
  const { equations = {}, parameters = {}, names = [] } = system() ?? {};
  if (setting.name === "equations") {
    const { row, show } = equationLines(equations);
    return [{ row, name: setting.name, isInView: true, update: () => show(system()?.equations) }];
  }
  return names.map((name) => {
    const [key, written] = [`generator.parameters.${name}`, parameters[name]];
    const { row, dial, show } = settingRow(key, parameter(name, written, setting), { written });
    function update() {
      const value = recipe.resolved.generator.parameters?.[name];
      if (dial && (value < dial.scale.low || value > dial.scale.high)) {
        dial.scale = scaleOf(parameter(name, value, setting)) ?? dial.scale;
      }
      show(system()?.parameters[name], value);
    }
    return { row, name, isInView: true, update };
  });
}

/** @type {(prefix: string, declaration: Declaration | undefined, part: Part) => Row[]} */
function rowsOf(prefix, declaration, part) {
  const { parameters = [], name: type } = declaration ?? {};
  return parameters.filter(({ name }) => !NOT_SHOWN.includes(name)).flatMap((setting, index) => {
    const { name } = setting;
    const written = part(recipe.tables)?.[name];
    if (type === "equations" && ["equations", "parameters"].includes(name)) {
      return systemRows(setting);
    }
    if (type === "plugin" && name === "name") {
      const choices = [...new Set([written ?? [], setup.plugins].flat().map(String))];
      setting = { ...setting, kind: "choice", choices };
    }
    const row = settingRow(prefix + name, setting, { type, written });
    const isInView = written !== undefined || name === "layout" ||
      (!setting.advanced && index < MOST_IN_VIEW);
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
  const systems = setup.systems.map(([name, description]) => option(name, name, description));
  list.append(element("optgroup", { label: "Published systems" }, ...systems));
  const showChosen = () => {
    const { generator } = work.value.recipe;
    list.value = systems.find(({ value }) => value === generator)?.value ?? declaration?.name ?? "";
  };
  showChosen();
  list.onchange = () => edit({ action: "set_generator", kind: list.value });
  const rows = rowsOf("generator.", declaration, (tables) => tables.generator);
  const region = list.value === "sample" ? sampleRegion(rows) : null;
  const hint = element("p", { className: "hint" }, declaration?.description);
  const head = [element("h2", {}, "Generator"), list];
  const { node, show } = card("generator", head, rows, hint, region?.node);
  node.classList.add("generator");
  const kind = list.value === "file" ? "file" : "sample";
  acceptFiles(node, asOne((dropped) => useAsSource(dropped, kind)));
  return { node, show: () => [show(), showChosen(), region?.show()] };
}

/**
 * @param {List} list
 * @param {number} index
 * @param {(...ids: string[]) => void} focusNext Takes where the focus goes once the rack is rebuilt.
 * @returns {Card}
 */
export function stepCard({ section, prefix, kinds, of }, index, focusNext) {
  const chain = of(recipe.tables);
  const [key, { type, id }] = [`${section}.${index + 1}`, chain[index]];
  const declaration = declared(kinds, type);
  const others = [...chain.keys()].filter((each) => each !== index);
  /** @type {(action: string, symbol: string, to: number | null) => HTMLElement} */
  const button = (action, symbol, to) =>
    iconButton(`${action} ${words(type)}`, symbol, {
      id: `${prefix}${action}-${index}`,
      disabled: to !== null && (to < 0 || to >= chain.length),
      /** @param {MouseEvent} click */
      onclick({ detail }) {
        if (detail > 1) return; // The second of a double click lands on whatever has moved there.
        const ids = to === null ? ["add-step"] : [`${action}-${to}`, `on-${to}`];
        focusNext(...ids.map((each) => prefix + each));
        const order = to === null ? others : others.toSpliced(to, 0, index);
        const kinds = chain.map((step) => String(step.type ?? ""));
        edit({ action: "order_steps", section, kinds, order });
      },
    });
  const on = element("input", {
    type: "checkbox",
    id: `${prefix}on-${index}`,
    title: "Untick to bypass",
  });
  on.setAttribute("aria-label", `${words(type)} is on`);
  on.onchange = () => edit({ values: { [`${key}.bypass`]: on.checked ? null : true } });
  const note = String(id ?? "").replace(/^drawn-.*/, "drawn").replace(
    /^added-.*/,
    "after the knobs",
  );
  const name = [words(type), note && element("i", {}, note)];
  const head = [
    on,
    element("h2", { title: declaration?.description ?? "" }, ...name),
    button("Raise", "↑", index - 1),
    button("Lower", "↓", index + 1),
    button("Remove", "×", null),
  ];
  const { node, show } = card(key, head, rowsOf(`${key}.`, declaration, (all) => of(all)[index]));
  if (declaration?.parameters.some(({ file }) => file === "sound")) {
    acceptFiles(node, reporting((files) => useFileFor(files, `${key}.path`)));
  }
  return {
    node,
    show() {
      show();
      on.checked = of(recipe.tables)[index].bypass !== true;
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

export function playbackCard() {
  const declaration = setup.sections[3];
  const parameters = declaration.parameters.filter(({ name }) => name in FINER)
    .map((each) => ({ ...each, label: FINER[each.name] }));
  const usual = Object.fromEntries(parameters.map((each) => [each.name, each.default]));
  /** @type {Part} */
  const part = (all) => all === recipe.resolved ? { ...usual, ...all.playback } : all.playback;
  const rows = rowsOf("playback.", { ...declaration, parameters }, part);
  return card("playback", [element("h2", {}, "Motion, duck and shimmer")], rows);
}
