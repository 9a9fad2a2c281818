// A system's equations, a line for each. A new name in one becomes a parameter, with a slider.

/** @import { Table } from "../types.js" */

import { recipe } from "../state/recipe.js";
import { reporting } from "../state/status.js";
import { element, iconButton } from "./dom.js";
import { isTable } from "./words.js";

const KEY = "generator.equations";
const KNOWN = ["t", "pi"];
const LETTERS = "xyzwuvpq"; // For new variables, of which there may be eight.
// A number, so that the e of 1e3 is no name; or a name, with the bracket that makes it a function.
const TOKEN = /[\d.]+(?:e[-+]?\d+)?|([\p{L}_][\p{L}\d_]*)(\s*\()?/giu;

/**
 * The names that are not variables. "ay" and "X" are left for the recipe to refuse: they were meant
 * as a*y and x.
 * @type {(equations: Table, parameters: Table) => string[]}
 */
export function parametersIn(equations, parameters) {
  const variables = [...Object.keys(equations), ...KNOWN];
  const isNamed = (/** @type {string} */ name) => variables.includes(name) || name in parameters;
  const names = Object.values(equations).flatMap((slope) =>
    [...String(slope).matchAll(TOKEN)].flatMap(([, name, call]) => name && !call ? [name] : [])
  );
  const meant = names.flatMap((name) => {
    if (isNamed(name)) return [name];
    if ([...name].every(isNamed)) return [...name];
    return name.toLowerCase() in equations ? [] : [name];
  });
  return [...new Set(meant)].filter((name) => name in parameters || !variables.includes(name));
}

/** @type {Table} The value that each parameter had when its name went, as it does in a slip. */
const lastValues = {};

const write = reporting((/** @type {Table} */ equations, /** @type {Table} */ before) => {
  const { parameters: written, start, variables } = recipe.tables.generator;
  const parameters = isTable(written) ? written : {};
  const [used, wasUsed] = [equations, before].map((each) => parametersIn(each, parameters));
  /** @type {Table} */
  const values = { [KEY]: equations };
  for (const name of wasUsed) {
    if (used.includes(name)) continue;
    [lastValues[name], values[`generator.parameters.${name}`]] = [parameters[name], null];
  }
  for (const name of used) {
    if (!(name in parameters)) values[`generator.parameters.${name}`] = lastValues[name] ?? 1;
  }
  const [names, oldNames] = [equations, before].map(Object.keys);
  if (Array.isArray(start) && start.length && names.length !== oldNames.length) {
    values["generator.start"] = names.map((name) => start[oldNames.indexOf(name)] ?? 0.1);
  }
  if (Array.isArray(variables) && variables.some((name) => !(name in equations))) {
    values["generator.variables"] = null;
  }
  return recipe.edit({ values });
});

/** @param {Table} first The equations as they are when it is made. It is made again for others. */
export function equationLines(first) {
  let shown = first;
  const boxes = Object.keys(first).map((name) =>
    element("input", { id: `${KEY}.${name}`, name, spellcheck: false, autocomplete: "off" })
  );
  /** @param {string} [without] */
  const typed = (without) =>
    Object.fromEntries(
      boxes.filter((box) => box.name !== without).map((box) => [box.name, box.value]),
    );
  const lines = boxes.map((box) => {
    box.value = String(first[box.name]);
    box.onchange = () => write(typed(), shown);
    const remove = iconButton(`Remove the variable ${box.name}`, "×", {
      disabled: boxes.length < 2,
      onclick: (/** @type {MouseEvent} */ { detail }) =>
        detail > 1 || write(typed(box.name), shown),
    });
    const label = element("label", { htmlFor: box.id }, `d${box.name}/dt =`);
    return element("div", { className: "equation" }, label, box, remove);
  });
  const next = [...LETTERS].find((name) => !(name in first)) ?? "";
  const add = element("button", {
    className: "quiet",
    disabled: boxes.length >= LETTERS.length,
    onclick: () => write({ ...typed(), [next]: `-${next}` }, shown),
  }, "+ Add a variable");
  return {
    row: element("div", { className: "equations", "data-key": KEY }, ...lines, add),
    /** @param {Table} equations */
    show(equations) {
      for (const box of boxes) {
        const isTyping = box === document.activeElement && equations[box.name] === shown[box.name];
        if (!isTyping) box.value = String(equations[box.name] ?? "");
      }
      shown = equations;
    },
  };
}
