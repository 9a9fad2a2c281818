// The knobs of the playback, which is heard and which no IR can hold.

/** @import { Scale } from "../widgets/scale.js" */

import { lockedMix, mix } from "../audio/player.js";
import { recipe } from "../state/recipe.js";
import { setup } from "../state/setup.js";
import { watch } from "../state/signal.js";
import { hand, ir } from "../state/sound.js";
import { reporting, say } from "../state/status.js";
import { act } from "../state/work.js";
import { byId, element, showPressed } from "../widgets/dom.js";
import { cellFor, knob } from "../widgets/knob.js";
import { linear } from "../widgets/scale.js";

const DEEPEST_DB = -30;

/** @type {Scale} Clockwise is more, as on the others. */
const depth = {
  low: DEEPEST_DB,
  high: 0,
  at: (share) => Math.round(2 * share * DEEPEST_DB) / 2 + 0,
  along: (db) => db / DEEPEST_DB,
};

/** @type {[string, string, Scale][]} */
const KNOBS = [
  ["mix", "Mix", linear(0, 1)],
  ["motion", "Motion", linear(0, 1)],
  ["duck_db", "Duck", depth],
  ["shimmer", "Shimmer", linear(0, 1)],
];

/** @param {string} name */
const declared = (name) => setup.sections[3].parameters.find((each) => each.name === name);

/** @type {(cell: HTMLElement, title: string) => void} */
function add(cell, title) {
  cell.addEventListener("focusin", () => say(title));
  byId("playback-knobs").append(cell);
}

for (const [name, label, scale] of KNOBS) {
  const { unit = "", help = "" } = declared(name) ?? {};
  const title = `${label}: ${help}. A double click unsets it.`;
  const { cell, dial, show } = knob(`playback.${name}`, { label, title, unit, scale });
  add(cell, title);
  watch([recipe.changed, hand, ir, lockedMix], () => {
    const locked = name === "mix" ? lockedMix.value : null;
    const written = locked ?? recipe.tables.playback?.[name];
    show(written, locked ?? recipe.resolved.playback?.[name] ?? (name === "mix" ? mix() : 0));
    cell.classList.toggle("unset", written === undefined && !dial?.grip.isHeld);
  });
}

const preverb = element("input", { id: "playback.preverb", type: "checkbox", className: "switch" });
const [state, title] = [
  element("span", { className: "unit" }),
  `Pre-verb: ${declared("preverb")?.help}.`,
];
add(cellFor(preverb.id, "Pre-verb", title, preverb, state), title);
preverb.onchange = reporting(() =>
  recipe.edit({ values: { [preverb.id]: preverb.checked || null } })
);
watch([recipe.changed], () => {
  preverb.checked = recipe.resolved.playback?.preverb === true;
  state.textContent = preverb.checked ? "on" : "off";
});

byId("lock-mix").onclick = reporting(() =>
  act("set_mix", { mix: lockedMix.value === null ? mix() : null })
);
watch([lockedMix], () => showPressed(byId("lock-mix"), lockedMix.value !== null));
