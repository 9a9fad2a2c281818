// A number: a dial, and a box that also takes units, notes and note lengths.

/** @import { Setting } from "../types.js" */
/** @import { Scale } from "./scale.js" */

import { recipe } from "../state/recipe.js";
import { reporting } from "../state/status.js";
import { Dial } from "./dial.js";
import { element } from "./dom.js";
import { cubic, linear, logarithmic, significant } from "./scale.js";

// Past this many values, a slider is no way to pick a whole number.
const MOST_SLIDER_INTEGERS = 1000;
const UNSET = /^\s*(off|auto|none|[-–])\s*$/i;

/** Sets a key as `--set` would. No text takes the key out. */
export const enter = reporting((/** @type {string} */ key, /** @type {string} */ text) =>
  recipe.edit(text.trim() ? { typed: { [key]: text } } : { values: { [key]: null } })
);

/** @type {(setting: Setting) => Scale | null} */
export function scaleOf({ low, high, log, kind, default: usual }) {
  if (low === null || high === null || low === high) return null;
  if (kind === "integer" && high - low > MOST_SLIDER_INTEGERS) return null;
  const isMostlyLow = low === 0 && high > 2 && usual < high / 8;
  const scale = log ? logarithmic(low, high) : isMostlyLow ? cubic(high) : linear(low, high);
  return kind === "integer" ? { ...scale, at: (share) => Math.round(scale.at(share)) } : scale;
}

/**
 * @param {string} key
 * @param {{label: string, unit: string, scale: Scale | null, look: "knob" | "slider", takesAuto?: boolean}} options
 */
export function numberField(key, { label, unit, scale, look, takesAuto }) {
  const box = element("input", { id: key, className: "number", autocomplete: "off" });
  /** @param {number} value */
  const changeFor = (value) => {
    box.value = String(value);
    return { values: { [key]: value } };
  };
  const unset = takesAuto ? "auto" : "";
  const dial = scale && new Dial(look, label, scale, changeFor, unit);
  if (dial) dial.node.ondblclick = () => enter(key, unset);
  box.onfocus = () => box.select();
  box.oninput = () => box.classList.add("typing");
  box.onblur = () => box.classList.remove("typing");
  box.onchange = () => {
    box.classList.remove("typing");
    enter(key, UNSET.test(box.value) ? unset : box.value);
  };
  box.onkeydown = (event) => {
    // Leaving the box sends what is in it, and the keys are shortcuts again.
    if (event.key === "Enter") return dial ? dial.node.focus() : box.blur();
    if (!["ArrowUp", "ArrowDown"].includes(event.key)) return;
    event.preventDefault();
    dial?.node.dispatchEvent(new KeyboardEvent("keydown", event));
  };
  return {
    dial,
    box,
    /**
     * @param {unknown} written As the recipe has it.
     * @param {unknown} value As a number, or what holds when nothing is written.
     */
    show(written, value) {
      if (dial?.grip.isHeld) return;
      if (!box.classList.contains("typing")) {
        const number = typeof value === "number"
          ? significant(value, written === undefined ? 3 : 6)
          : null;
        box.value = String(typeof written === "number" ? written : number ?? written ?? "");
      }
      // While the recipe has a mistake, "4k" is not read as a number. The dial stays where it was.
      if (typeof value === "number") dial?.show(value);
      else if (written === undefined) dial?.show(dial.scale.low);
    },
  };
}
