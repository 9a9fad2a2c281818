// One control for each kind of setting, made from its declaration.

import { call, upload } from "../state/api.js";
import { element, option, showFill } from "./dom.js";
import { chooseFile } from "./files.js";
import { recipe } from "../state/recipe.js";
import { reporting, say } from "../views/status.js";

const STEPS = 1000;
const PAUSE_MS = 140;
const UNIT = /_(db_per_octave|db|hz|ms|seconds|cents|semitones|metres|bpm)$/;
// Past this many values, a slider is no way to pick a whole number.
const MOST_SLIDER_INTEGERS = 1000;

const edit = reporting((change, gesture) => recipe.edit(change, gesture));
const type = (key, text) =>
  edit(text.trim() ? { typed: { [key]: text } } : { values: { [key]: null } });

export const useFileFor = (key) =>
  reporting(async (file) => {
    const name = await upload(file);
    const { path } = await call("path", { ...recipe.request, name });
    const kind = key === "generator.path" &&
      !["sample", "file"].includes(recipe.tables.generator.type);
    await recipe.edit({ values: { ...(kind && { "generator.type": "sample" }), [key]: path } });
    say(`${file.name} is the source.`);
  });

function asToml(value) {
  if (Array.isArray(value)) return `[${value.map(asToml).join(", ")}]`;
  if (typeof value !== "object") return JSON.stringify(value);
  const pair = ([key, item]) =>
    `${/^[\w-]+$/.test(key) ? key : JSON.stringify(key)} = ${asToml(item)}`;
  return `{ ${Object.entries(value).map(pair).join(", ")} }`;
}

/** Between a value and the slider's travel. A range from 0 whose use is mostly low is cubic. */
function scaleOf({ low, high, log, kind, default: usual }) {
  const power = !log && low === 0 && high > 1 && usual < high / 8 ? 3 : 1;
  const along = (value) =>
    log
      ? Math.log(value / low) / Math.log(high / low)
      : ((value - low) / (high - low)) ** (1 / power);
  return {
    position: (value) => STEPS * along(Math.min(Math.max(value, low), high)),
    value(position) {
      const share = position / STEPS;
      const exact = log ? low * (high / low) ** share : low + (high - low) * share ** power;
      const digits = log || power > 1
        ? 2 - Math.floor(Math.log10(exact || 1))
        : 2 - Math.floor(Math.log10(high - low));
      const rounded = kind === "integer"
        ? Math.round(exact)
        : Number((Math.round(exact * 10 ** digits) / 10 ** digits).toPrecision(6));
      return Math.min(Math.max(rounded, low), high);
    },
  };
}

function numberControl(key, setting, label) {
  const scale = scaleOf(setting);
  const field = element("input", {
    type: "text",
    id: key,
    className: "number",
    inputMode: "decimal",
    placeholder: "auto",
  });
  const slider = element("input", {
    type: "range",
    min: 0,
    max: STEPS,
    step: 5,
    "aria-label": label,
  });
  let gesture = null;
  let timer = null;
  const send = () => {
    clearTimeout(timer);
    edit({ values: { [key]: scale.value(slider.valueAsNumber) } }, gesture);
  };
  slider.oninput = () => {
    gesture ??= Symbol();
    field.value = scale.value(slider.valueAsNumber);
    slider.setAttribute("aria-valuetext", `${field.value} ${setting.unit}`);
    showFill(slider);
    clearTimeout(timer);
    timer = setTimeout(send, PAUSE_MS);
  };
  slider.onchange = () => {
    send();
    gesture = null;
  };
  slider.ondblclick = () => type(key, "");
  field.onchange = () => type(key, field.value);
  const slides = setting.low !== null &&
    !(setting.kind === "integer" && setting.high - setting.low > MOST_SLIDER_INTEGERS);
  return {
    nodes: [
      slides ? slider : element("span"),
      field,
      element("span", { className: "unit" }, setting.unit),
    ],
    show(value) {
      if (gesture) return;
      field.value = typeof value === "number"
        ? Number(value.toPrecision(value === setting.default ? 4 : 10))
        : value ?? "";
      if (!slides || scale.value(slider.valueAsNumber) === value) return;
      slider.value = Number.isFinite(Number(value)) && value !== null
        ? scale.position(Number(value))
        : 0;
      slider.setAttribute("aria-valuetext", `${field.value || "auto"} ${setting.unit}`);
    },
    slider,
  };
}

function choiceControl(key, setting) {
  const list = element("select", {
    id: key,
    className: "whole",
    onchange: () => type(key, list.value),
  });
  list.append(
    option("", "auto"),
    ...setting.choices.map((choice) => option(choice, `${choice} ${setting.unit}`)),
  );
  list.options[0].hidden = setting.default !== null;
  const folded = (text) => String(text).toLowerCase().replaceAll(/[\s_-]+/g, "_");
  return {
    nodes: [list],
    show: (
      value,
    ) => (list.value = setting.choices.find((each) => folded(each) === folded(value)) ?? ""),
  };
}

function switchControl(key) {
  const box = element("input", {
    type: "checkbox",
    id: key,
    onchange: () => edit({ values: { [key]: box.checked } }),
  });
  return { nodes: [box], show: (value) => (box.checked = value === true) };
}

function textControl(key, setting) {
  const isPath = setting.file === "sound" || (setting.file && key.startsWith("generator."));
  const field = element("input", {
    type: "text",
    id: key,
    className: isPath ? "most" : "whole",
    spellcheck: false,
  });
  field.onchange = () =>
    setting.kind === "text"
      ? edit({ values: { [key]: field.value || null } })
      : type(key, field.value);
  const browse = element("button", {
    type: "button",
    className: "browse",
    "aria-label": "Choose a file",
  }, "…");
  browse.onclick = () => chooseFile(useFileFor(key));
  return {
    nodes: [field, isPath && browse],
    show: (
      value,
    ) => (field.value = value === null || typeof value === "string" ? value ?? "" : asToml(value)),
  };
}

const BUILDERS = {
  number: numberControl,
  integer: numberControl,
  choice: choiceControl,
  switch: switchControl,
};

/** A labelled row. Its `show` takes the value, or null where the recipe leaves it open. */
export function control(key, setting, label = setting.name.replace(UNIT, "").replaceAll("_", " ")) {
  const built = (BUILDERS[setting.kind] ?? textControl)(key, setting, label);
  const range = setting.low === null
    ? ""
    : ` (${setting.low} to ${setting.high} ${setting.unit})`.replace(" )", ")");
  const help = `${setting.name}: ${setting.help}${range}`;
  const row = element(
    "div",
    { className: "control", "data-key": key, title: help },
    element("label", { htmlFor: key }, label),
    ...built.nodes,
    element("p", { className: "problem", role: "alert", hidden: true }),
  );
  row.addEventListener("focusin", () => say(help));
  return {
    row,
    show(value) {
      built.show(value);
      if (built.slider) showFill(built.slider);
      row.classList.toggle("unset", value === null);
    },
  };
}
