// A labelled row for one setting, made from its declaration.

/** @import { Point, Setting } from "../types.js" */
/** @import { Axes } from "./curve.js" */
/** @import { Dial } from "./dial.js" */
/** @import { Child } from "./dom.js" */

import { useFileFor } from "../state/files.js";
import { recipe } from "../state/recipe.js";
import { reporting, say } from "../state/status.js";
import { curve } from "./curve.js";
import { element, iconButton, option } from "./dom.js";
import { chooseFiles } from "./files.js";
import { enter, numberField, scaleOf } from "./number.js";
import { AUDIBLE, interpolated, linear, logarithmic, significant } from "./scale.js";
import { asToml, decibels, folded, hertz, isTable, pointsIn, words } from "./words.js";

/**
 * `show` takes the value as it is written, if it is, and as it counts.
 * @typedef {{nodes: Child[], show: (written: any, value: any) => void, dial?: Dial | null}} Field
 */

const UNIT = /_(db_per_octave|db|hz|ms|seconds|cents|semitones|metres|bpm)$/;
const GAINS = linear(-24, 24); // A slip of the hand must not be deafening. The box takes more.
const FIRST_CURVE_HZ = [125, 1000, 8000];

/** @type {Record<string, Axes | undefined>} By a step's type and its setting. */
const CURVES = {
  "envelope.points": { across: "time", up: () => linear(-80, 20), format: decibels },
  "filter_envelope.points": { across: "time", up: () => AUDIBLE, format: hertz },
  "tone.curve": { across: "frequency", up: () => linear(-36, 36), format: decibels },
};

/** @type {(key: string, value: unknown) => Promise<void>} */
const set = reporting((key, value) => recipe.edit({ values: { [key]: value } }));

/** @type {(table: object) => Point[]} */
const pointsOf = (table) =>
  Object.entries(table)
    .map(([hz, value]) => /** @type {Point} */ ([Number(hz), Number(value)]))
    .filter((point) => point.every(Number.isFinite))
    .sort(([first], [second]) => first - second);

/** @type {(key: string, setting: Setting, label: string) => Field} */
function number(key, setting, label) {
  const { unit } = setting;
  const { dial, box, show } = numberField(key, {
    label,
    unit,
    scale: setting.name === "gain_db" && Number(setting.high) > 60 ? GAINS : scaleOf(setting),
    look: "slider",
    takesAuto: setting.choices.includes("auto"),
  });
  box.placeholder = "auto";
  let current = 1;
  const toCurve = setting.by_frequency && iconButton(`Draw ${label} by frequency`, "∿", {
    onclick: () => set(key, Object.fromEntries(FIRST_CURVE_HZ.map((hz) => [hz, current]))),
  });
  return {
    nodes: [
      dial?.node ?? element("span"),
      box,
      element("span", { className: "unit" }, unit, toCurve),
    ],
    dial,
    show(written, value) {
      current = typeof value === "number" ? significant(value, 6) : setting.default;
      show(written, value);
    },
  };
}

/** @type {(key: string, setting: Setting, label: string) => Field} */
function byFrequency(key, setting, label) {
  /** @type {Point[]} */
  let points = [];
  // Around the values that it has, so that a small picture can still be set finely.
  const up = () => {
    const [low, high] = [setting.low ?? 0, setting.high ?? 1];
    const values = points.map(([, value]) => value);
    // An equation's parameter has no range of its own, and the map can take it anywhere.
    if (values.some((value) => value < low || value > high)) {
      return linear(Math.min(low, ...values), Math.max(high, ...values));
    }
    if (!setting.log || !values.length) return scaleOf(setting) ?? linear(low, high);
    return logarithmic(
      Math.max(low, Math.min(...values) / 3),
      Math.min(high, Math.max(...values) * 3),
    );
  };
  const format = (/** @type {number} */ value) => `${value} ${setting.unit}`.trim();
  const drawn = curve(label, { across: "frequency", up, format }, (moved) => ({
    values: { [key]: Object.fromEntries(moved) },
  }));
  const { nodes: [box], show } = text(key, setting);
  /** @type {HTMLElement} */ (box).className = "most";
  const toNumber = iconButton(`One ${label} for all frequencies`, "—", {
    onclick: () => set(key, significant(interpolated(points, 1000))),
  });
  return {
    nodes: [box, element("span", { className: "unit" }, setting.unit, toNumber), drawn.node],
    show(written, value) {
      show(written, value);
      drawn.show(points = isTable(value) ? pointsOf(value) : []);
    },
  };
}

/** @type {(key: string, setting: Setting, label: string, axes: Axes) => Field} */
function pointList(key, setting, label, axes) {
  const drawn = curve(label, axes, (points) => ({ values: { [key]: points } }));
  const { nodes, show } = text(key, setting);
  return {
    nodes: [...nodes, drawn.node],
    show(written, value) {
      show(written, value);
      const points = pointsIn(value);
      drawn.show(points.length ? points.toSorted(([a], [b]) => a - b) : [[1000, 0]]);
    },
  };
}

/** @type {(key: string, setting: Setting) => Field} */
function choice(key, setting) {
  const list = element(
    "select",
    { id: key, className: "whole", onchange: () => enter(key, list.value) },
    Object.assign(option("", "auto"), { hidden: setting.default !== null }),
    ...setting.choices.map((each) => option(each, `${each} ${setting.unit}`)),
  );
  return {
    nodes: [list],
    show(written, value) {
      const chosen = setting.choices.find((each) => folded(each) === folded(value ?? written));
      list.value = String(chosen ?? "");
    },
  };
}

/** @type {(key: string) => Field} */
function toggle(key) {
  const box = element("input", {
    type: "checkbox",
    id: key,
    onchange: () => set(key, box.checked),
  });
  return { nodes: [box], show: (_, value) => (box.checked = value === true) };
}

/** @type {(key: string, setting: Setting) => Field} */
function text(key, setting) {
  const isPath = setting.file === "sound" || Boolean(setting.file && key.startsWith("generator."));
  const box = element("input", {
    id: key,
    className: isPath ? "most" : "whole",
    spellcheck: false,
  });
  box.onfocus = () => setting.kind === "text" && box.value.length < 4 && box.select();
  box.onchange = () =>
    setting.kind === "text" ? set(key, box.value || null) : enter(key, box.value);
  const onclick = () => chooseFiles(reporting((files) => useFileFor(files, key)));
  let shown = "";
  return {
    nodes: [box, isPath && element("button", { "aria-label": "Choose a file", onclick }, "…")],
    show(written, value) {
      const given = written ?? value ?? "";
      const now = typeof given === "string" ? given : asToml(given);
      if (now !== shown || document.activeElement !== box) box.value = shown = now;
    },
  };
}

/**
 * @param {string} key
 * @param {Setting} setting
 * @param {{type?: string, written?: unknown}} context Its part's type, and its value now.
 */
export function settingRow(key, setting, { type, written }) {
  const label = setting.label ?? words(setting.name.replace(UNIT, ""));
  const axes = CURVES[`${type}.${setting.name}`];
  const plain = { number, integer: number, choice, switch: toggle }[setting.kind] ?? text;
  const builder = setting.by_frequency && isTable(written) ? byFrequency : plain;
  const field = axes ? pointList(key, setting, label, axes) : builder(key, setting, label);
  const range = setting.low === null ? "" : ` (${setting.low} to ${setting.high} ${setting.unit})`;
  const title = `${setting.name}: ${setting.help}${range.replace(" )", ")")}`;
  const row = element(
    "div",
    { className: "control", "data-key": key },
    element("label", { htmlFor: key, title }, label),
    ...field.nodes,
  );
  row.addEventListener("focusin", () => say(title));
  return {
    row,
    dial: field.dial,
    /** @type {Field["show"]} */
    show(written, value) {
      field.show(written, value);
      row.classList.toggle("unset", (written ?? value ?? null) === null);
    },
  };
}
