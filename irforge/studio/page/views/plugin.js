// A plugin as the reference: its parameters and programs, its own window, and how it sounds.

import { listenTo, side } from "../audio/plugin.js";
import { call } from "../state/api.js";
import { setup } from "../state/setup.js";
import { watch } from "../state/signal.js";
import { reporting, say, sayWarnings } from "../state/status.js";
import { actNow } from "../state/work.js";
import {
  byId,
  element,
  inputById,
  keepingFocus,
  option,
  selectById,
  showPressed,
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
let isInWindow = false;
/** Whether each plugin's last capture had its dry signal taken out. */
const captured = /** @type {Map<string, boolean>} */ (new Map());

const hear = reporting((/** @type {typeof side.value} */ wanted) =>
  listenTo(wanted, () => ({ ...settings, editor: isInWindow }))
);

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
  const [{ name }, wet] = [settings, inputById("wet").checked];
  const { measurement, warnings } = await actNow("capture", {
    ...settings,
    wet,
    method: selectById("capture-method").value,
    level_db: level.valueAsNumber,
  });
  captured.set(name, wet);
  showButtons();
  const nulled = measurement.likeness ? "" : `; it nulls to ${measurement.null_db.toFixed(0)} dB`;
  const verdict = `Verdict: ${measurement.verdict}${nulled}.`;
  const isTrusted = measurement.verdict === "linear" && !warnings.length;
  say([verdict, measurement.advice, ...warnings].join(" "), isTrusted ? "note" : "warning");
}

const captureNow = () => whileBusy(byId("capture"), "Capturing…", capture);

function showButtons() {
  for (const id of ["capture", "editor", "hear-plugin"]) {
    byId(id).toggleAttribute("disabled", !list.value);
  }
  // What is set in its window is captured when that closes.
  list.disabled = byId("parameters").inert = isInWindow;
  if (isInWindow) byId("capture").toggleAttribute("disabled", true);
  byId("hear-capture").toggleAttribute("disabled", !captured.has(list.value));
  byId("hearing-note").hidden = !(side.value && captured.get(list.value));
}

list.append(option("", setup.plugins.length ? "Choose one" : "None is installed"));
list.append(...setup.plugins.map((name) => option(name)));
list.onchange = reporting(async () => {
  settings = { name: list.value, typed: {}, preset: false };
  side.value = "";
  byId("parameters").replaceChildren();
  showButtons();
  if (list.value) await showParameters();
});
byId("capture").onclick = reporting(captureNow);
byId("editor").onclick = reporting(async () => {
  await whileBusy(byId("editor"), "Close it to go on", async () => {
    isInWindow = true;
    showButtons();
    hear("plugin");
    try {
      await showParameters(true);
      settings = { ...settings, typed: {}, preset: true };
    } catch (error) {
      side.value = "";
      throw error;
    } finally {
      isInWindow = false;
      showButtons();
    }
    await captureNow();
  });
});
for (const name of /** @type {const} */ (["plugin", "capture"])) {
  byId(`hear-${name}`).onclick = () => hear(side.value === name ? "" : name);
  watch([side], () => showPressed(byId(`hear-${name}`), side.value === name));
}
watch([side], showButtons);
