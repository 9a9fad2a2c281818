// A knob in a row of them, with its name above and its box below.

/** @import { Scale } from "./scale.js" */

import { element } from "./dom.js";
import { numberField } from "./number.js";

/** @type {(key: string, label: string, title: string, ...parts: (Node | undefined)[]) => HTMLElement} */
export const cellFor = (key, label, title, ...parts) =>
  element(
    "div",
    { className: "cell", "data-key": key },
    element("label", { htmlFor: key, title }, label),
    ...parts,
  );

/**
 * @param {string} key
 * @param {{label: string, title: string, unit: string, scale: Scale}} options
 */
export function knob(key, { label, title, unit, scale }) {
  const field = numberField(key, { label, unit: unit === "×" ? "" : unit, scale, look: "knob" });
  const value = element("span", { className: "value" }, field.box);
  if (unit) value.append(element("span", { className: "unit" }, unit));
  return { ...field, cell: cellFor(key, label, title, field.dial?.node, value) };
}
