// The ways out: the IR, wet audio, a pack, and the copy that `--export-to` keeps up to date.

/** @import { Table } from "../types.js" */

import { loopName, mix } from "../audio/player.js";
import { call, coalescing, Refusal, upload } from "../state/api.js";
import { remembered } from "../state/memory.js";
import { recipe } from "../state/recipe.js";
import { setup } from "../state/setup.js";
import { watch } from "../state/signal.js";
import { hand, ir } from "../state/sound.js";
import { reporting, say, sayWarnings } from "../state/status.js";
import { byId, dialogById, inputById, option, selectById, whileBusy } from "../widgets/dom.js";
import { chooseFiles, download } from "../widgets/files.js";

const PUBLISH_PAUSE_MS = 300;
const RATES = [44100, 48000, 88200, 96000, 192000];

/** @type {Record<string, [string | number, string?][]>} */
const CHOICES = {
  target: [["", "Any convolver (WAV)"], ...Object.entries(setup.targets)],
  layout: [["", "As it is"], ...setup.layouts.map((name) => /** @type {[string]} */ ([name]))],
  rate: [
    ["", "As it is"],
    ...RATES.map((hz) => /** @type {[number, string]} */ ([hz, `${hz / 1000} kHz`])),
  ],
  bits: [["", "24-bit"], [16, "16-bit"], ["float", "32-bit float"]],
};

const format = remembered("format", /** @type {Record<string, string>} */ ({}));

function request() {
  const { target = "", layout = "", rate, bits } = format.value;
  const encoding = { sample_rate: Number(rate) || null, bits: Number(bits) || bits || null };
  return { ...recipe.request, name: recipe.now.name, target, layout, ...(!target && encoding) };
}

/** @type {(action: string, more?: Table, faults?: string[]) => Promise<void>} */
async function take(action, more = {}, faults = []) {
  await recipe.settled();
  const file = await call(action, { ...request(), ...more });
  download(file);
  sayWarnings([...faults, ...file.warnings], `Downloaded ${file.name}.`);
}

/** @param {File[]} files */
export async function processFiles(files) {
  const [uploads, faults] = /** @type {string[][]} */ ([[], []]);
  say(`Processing ${files.map(({ name }) => name).join(", ")}…`);
  for (const file of files) {
    try {
      uploads.push(await upload(file));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      faults.push(error.message);
    }
  }
  if (!uploads.length) throw new Refusal(faults.join(" "));
  await take("process", { uploads, mix: mix() }, faults);
}

/** @type {(id: string, work: () => Promise<unknown>) => void} */
function onPress(id, work) {
  byId(id).onclick = reporting(() => whileBusy(byId(id), "Working…", work));
}

onPress("download", () => take("download"));
onPress("export-ir", () => take("download"));
onPress("process-loop", () => take("process", { uploads: [loopName.value], mix: mix() }));
onPress("pack", async () => {
  const count = inputById("count");
  if (count.reportValidity()) await take("pack", { count: count.valueAsNumber });
});
byId("process").onclick = () => chooseFiles(reporting(processFiles), true);
byId("export").onclick = () => {
  say(setup.export_folder ? `This format is also kept up to date in ${setup.export_folder}.` : "");
  dialogById("exports").showModal();
};
Object.assign(inputById("count"), { max: setup.most_pack_irs, required: true });

for (const [id, choices] of Object.entries(CHOICES)) {
  const list = selectById(id);
  list.append(...choices.map((choice) => option(...choice)));
  list.onchange = () => (format.value = { ...format.value, [id]: list.value });
  watch([format], () => {
    list.value = format.value[id] ?? "";
    list.disabled = ["rate", "bits"].includes(id) && Boolean(format.value.target); // It sets them.
  });
}
// The format is remembered, so the button has to say when it is not the usual one.
watch([format], () => {
  const { target, layout, rate, bits } = format.value;
  const chosen = [target, layout, !target && rate && `${Number(rate) / 1000}k`, !target && bits];
  byId("export").textContent = `${chosen.filter(Boolean).join(", ") || "Export"}…`;
});

if (setup.export_folder) {
  const publish = coalescing(reporting(() => call("publish", request())));
  let timer = 0;
  for (const signal of [ir, hand, format]) {
    signal.watchers.push(() => {
      clearTimeout(timer);
      if (!hand.value) timer = setTimeout(() => recipe.problem || publish(), PUBLISH_PAUSE_MS);
    });
  }
}
