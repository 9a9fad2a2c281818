// The front panel: a knob for each control. One that is unset shows what the sound measures.

/** @import { Scale } from "../widgets/scale.js" */

import { recipe } from "../state/recipe.js";
import { setup } from "../state/setup.js";
import { controlsIn } from "../state/shape.js";
import { Signal, watch } from "../state/signal.js";
import { pictures } from "../state/pictures.js";
import { hand } from "../state/sound.js";
import { say } from "../state/status.js";
import { byId } from "../widgets/dom.js";
import { knob } from "../widgets/knob.js";
import { cubic, linear, logarithmic } from "../widgets/scale.js";

/** @type {(scale: Scale) => Scale} */
const whole = (scale) => ({ ...scale, at: (share) => Math.round(scale.at(share)) });

/** @type {[string, string, Scale][]} A knob has the useful range, and its box takes all of it. */
const KNOBS = [
  ["decay_seconds", "Decay", logarithmic(0.1, 30)],
  ["low_decay_ratio", "Low decay", logarithmic(0.25, 4)],
  ["high_decay_ratio", "High decay", logarithmic(0.1, 2)],
  ["size", "Size", logarithmic(0.25, 4)],
  ["predelay_ms", "Predelay", whole(cubic(1000))],
  ["attack_ms", "Attack", whole(cubic(2000))],
  ["early_db", "Early", linear(-24, 12)],
  ["low_cut_hz", "Low cut", logarithmic(20, 2000)],
  ["high_cut_hz", "High cut", logarithmic(500, 20000)],
  ["width", "Width", linear(0, 2)],
  ["length_seconds", "Length", logarithmic(0.05, 30)],
];

const AT_FIRST = ["decay_seconds", "size", "predelay_ms", "low_cut_hz", "high_cut_hz", "width"];

const showsAll = new Signal(false);

const UNDER_DRAWING =
  "This knob works before your drawing or step. The figures under the knobs are the result.";

/** @param {string} name */
const isUnderDrawing = (name) =>
  pictures.value?.undrawn_octaves && /decay|size|predelay/.test(name);

for (const [name, label, scale] of KNOBS) {
  const key = `controls.${name}`;
  const { unit = "", help = "" } = setup.sections[2].parameters.find((each) =>
    each.name === name
  ) ?? {};
  const title = `${label}: ${help}. A double click unsets it.`;
  const { cell, dial, box, show } = knob(key, { label, title, unit: unit || "×", scale });
  cell.addEventListener("focusin", () => say(isUnderDrawing(name) ? UNDER_DRAWING : title));
  box.placeholder = name.endsWith("cut_hz") ? "off" : "–";
  byId("controls").append(cell);
  watch([showsAll], () => (cell.hidden = !showsAll.value && !AT_FIRST.includes(name)));

  watch([recipe.changed, pictures, hand], () => {
    const written = controlsIn(recipe.tables);
    const inBeats = written[name.replace(/_(ms|seconds)$/, "_beats")];
    const value = controlsIn(recipe.resolved)[name] ?? pictures.value?.readings[name];
    show(written[name], value);
    if (value === undefined && name === "high_cut_hz") dial?.show(scale.high);
    cell.classList.toggle("unset", (written[name] ?? inBeats) === undefined && !dial?.grip.isHeld);
  });
}

byId("more-knobs").onclick = () => (showsAll.value = !showsAll.value);
watch([showsAll, recipe.changed], () => {
  const { length } = byId("controls").querySelectorAll(".cell[hidden]:not(.unset)");
  byId("more-knobs").textContent = showsAll.value
    ? "Fewer"
    : length
    ? `More (${length} set)`
    : "More";
  byId("more-knobs").ariaExpanded = String(showsAll.value);
  byId("panel").classList.toggle("whole", showsAll.value);
});
