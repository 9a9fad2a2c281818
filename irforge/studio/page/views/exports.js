// The ways out: the IR, wet audio, a pack, and the format of the file that a DAW follows.

/** @import { Format, Table } from "../types.js" */

import { isDry, loopName, mix } from "../audio/player.js";
import { call, Refusal } from "../state/api.js";
import { withUploads } from "../state/files.js";
import { recipe } from "../state/recipe.js";
import { chosenReference, hearsReference } from "../state/reference.js";
import { setup } from "../state/setup.js";
import { watch } from "../state/signal.js";
import { reporting, say, sayWarnings } from "../state/status.js";
import { act, partOfWork, settled } from "../state/work.js";
import { byId, dialogById, inputById, option, selectById, whileBusy } from "../widgets/dom.js";
import { chooseFiles, download } from "../widgets/files.js";

const RATES = [22050, 24000, 32000, 44100, 48000, 88200, 96000, 192000];

/** @type {Record<string, {field: keyof Format, choices: [string | number | null, string][]}>} */
const MENUS = {
  target: {
    field: "target",
    choices: [["", "Any convolver (WAV)"], ...Object.entries(setup.targets)],
  },
  layout: {
    field: "layout",
    choices: ["", ...setup.layouts].map((name) => [name, name || "As it is"]),
  },
  rate: {
    field: "sample_rate",
    choices: [null, ...RATES].map((hz) => [hz, hz ? `${hz / 1000} kHz` : "As it is"]),
  },
  bits: { field: "bits", choices: [[null, "24-bit"], [16, "16-bit"], ["float", "32-bit float"]] },
};

const chosenFormat = partOfWork((view) => view.export_format);

/** @type {(id: string, target: string) => boolean} */
const isSetBy = (id, target) =>
  id === "rate" ? setup.fixed_rate_targets.includes(target) : id === "bits" && Boolean(target);

/** Without what its target sets for itself. */
function format() {
  const { target, layout, sample_rate, bits } = chosenFormat.value;
  return {
    target,
    layout,
    sample_rate: isSetBy("rate", target) ? null : sample_rate,
    bits: isSetBy("bits", target) ? null : bits,
  };
}

/** @type {(action: string, fields: () => Table) => Promise<void>} */
async function take(action, fields) {
  await settled();
  const file = await call(action, { ...recipe.request, name: recipe.slot.name, ...fields() });
  download(file);
  sayWarnings(file.warnings, `Downloaded ${file.name}. ${file.note ?? ""}`.trim());
}

/** @param {string[]} sources */
function process(sources) {
  if (isDry.value) {
    throw new Refusal("Dry is pressed, so no reverb is heard. Let it go, and process it again.");
  }
  const reference = hearsReference.value ? chosenReference.value : null;
  return take("process", () => ({ sources, reference, mix: mix(), bits: format().bits }));
}

/** @param {File[]} files */
export function processFiles(files) {
  say(`Processing ${files.map(({ name }) => name).join(", ")}…`);
  return withUploads(files, async (uploads) => await process(uploads.map(([, upload]) => upload)));
}

/** @type {(id: string, work: () => Promise<unknown>) => void} */
function onPress(id, work) {
  byId(id).onclick = reporting(() => whileBusy(byId(id), "Working…", work));
}

/** @type {(of: "export_format" | "daw_format", prefix: string, ids: string[]) => void} */
function formatMenus(of, prefix, ids) {
  const kept = partOfWork((view) => view[of]);
  for (const id of ids) {
    const [list, { field, choices }] = [selectById(prefix + id), MENUS[id]];
    list.append(...choices.map(([value, label]) => option(value ?? "", label)));
    list.onchange = reporting(() =>
      act("set_format", { of, [field]: choices[list.selectedIndex][0] })
    );
    watch([kept], () => {
      list.value = String(kept.value[field] ?? "");
      list.disabled = isSetBy(id, kept.value.target);
    });
  }
}

for (const id of ["download", "export-ir"]) {
  onPress(id, () => take("download", () => ({ format: format() })));
}
onPress("process-loop", () => process([loopName.value]));
onPress("pack", async () => {
  const count = inputById("count");
  if (!count.reportValidity()) return;
  await take("pack", () => ({ format: format(), count: count.valueAsNumber }));
});
byId("process").onclick = () => chooseFiles(reporting(processFiles), true);
byId("export").onclick = () => {
  say("");
  dialogById("exports").showModal();
};
Object.assign(inputById("count"), { max: setup.most_pack_irs, required: true });

formatMenus("export_format", "", ["target", "layout", "rate", "bits"]);
formatMenus("daw_format", "daw-", ["layout", "rate", "bits"]);
byId("daw").hidden = !setup.export_folder;
byId("daw-file").textContent =
  `irforge-studio.wav in ${setup.export_folder} follows the slot in front. ` +
  "In 16 bits it is raised to full scale, and so is louder.";

// The format is remembered, so the button has to say when it is not the usual one.
watch([chosenFormat], () => {
  const { target, layout, sample_rate, bits } = format();
  const chosen = [target, layout, sample_rate && `${sample_rate / 1000}k`, bits];
  byId("export").textContent = `${["Export", ...chosen.filter(Boolean)].join(" ")}…`;
});
