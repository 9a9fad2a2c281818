// A plugin as the reference: its parameters and programs, and its own window.

import { call } from "../state/api.js";
import { setup } from "../state/setup.js";
import { reporting, say, sayWarnings } from "../state/status.js";
import { actNow } from "../state/work.js";
import {
  byId,
  element,
  inputById,
  keepingFocus,
  option,
  selectById,
  whileBusy,
} from "../widgets/dom.js";

/**
 * @typedef {object} Parameter
 * @property {string} name
 * @property {string} label
 * @property {string} unit
 * @property {string} value
 * @property {number | null} low
 * @property {number | null} high
 * @property {string[]} choices
 */

const list = selectById("plugins");
/** What the user has set. `preset` is whether that is on top of how its window was left. */
let settings = { name: "", typed: /** @type {Record<string, string>} */ ({}), preset: false };

/** @param {Parameter} parameter */
function row({ name, label, unit, value, low, high, choices }) {
  const id = `parameter-${name}`;
  const field = choices.length
    ? element("select", { id, className: "whole" }, ...choices.map((each) => option(each)))
    : element("input", { id, className: "most", title: low === null ? "" : `${low} to ${high}` });
  field.value = value;
  field.onchange = reporting(async () => {
    const isProgram = /program|preset/.test(name);
    // A program sets every parameter, and those typed before it would go on top.
    if (isProgram) settings.typed = {};
    settings.typed[name] = field.value;
    if (!field.value.trim()) delete settings.typed[name];
    if (isProgram) await showParameters();
  });
  const after = !choices.length && element("span", { className: "unit" }, unit);
  const caption = element("label", { htmlFor: id, title: label }, label);
  return element("div", { className: "control" }, caption, field, after);
}

async function showParameters(editor = false) {
  const asked = settings;
  const { parameters, warnings } = await call("plugin_parameters", { ...settings, editor });
  if (asked !== settings) return;
  keepingFocus(() => byId("parameters").replaceChildren(...parameters.map(row)));
  sayWarnings(warnings);
}

async function capture() {
  const level = inputById("capture-level");
  if (!level.reportValidity()) return;
  const { measurement, warnings } = await actNow("capture", {
    ...settings,
    wet: inputById("wet").checked,
    method: selectById("capture-method").value,
    level_db: level.valueAsNumber,
  });
  const nulled = measurement.likeness ? "" : `; it nulls to ${measurement.null_db.toFixed(0)} dB`;
  const verdict = `Verdict: ${measurement.verdict}${nulled}.`;
  const isTrusted = measurement.verdict === "linear" && !warnings.length;
  say([verdict, measurement.advice, ...warnings].join(" "), isTrusted ? "note" : "warning");
}

const captureNow = () => whileBusy(byId("capture"), "Capturing…", capture);

function showButtons() {
  for (const id of ["capture", "editor"]) byId(id).toggleAttribute("disabled", !list.value);
}

list.append(option("", setup.plugins.length ? "Choose one" : "None is installed"));
list.append(...setup.plugins.map((name) => option(name)));
list.onchange = reporting(async () => {
  settings = { name: list.value, typed: {}, preset: false };
  byId("parameters").replaceChildren();
  showButtons();
  if (list.value) await showParameters();
});
byId("capture").onclick = reporting(captureNow);
byId("editor").onclick = reporting(async () => {
  await whileBusy(byId("editor"), "Close it to go on", async () => {
    await showParameters(true);
    settings = { ...settings, typed: {}, preset: true };
    await captureNow();
  });
});
showButtons();
