// The dialog that measures a room, a cabinet or outboard gear. Nothing sounds until it is asked to.

/** @import { Subject } from "../types.js" */

import { listenLive } from "../audio/live.js";
import { play } from "../audio/player.js";
import { side } from "../audio/plugin.js";
import { call, Refusal } from "../state/api.js";
import { withUploads } from "../state/files.js";
import { follow, levelDb, progress, start, stop } from "../state/measuring.js";
import { setup } from "../state/setup.js";
import { Signal, watch } from "../state/signal.js";
import { reporting, say } from "../state/status.js";
import {
  buttonById,
  byId,
  dialogById,
  element,
  inputById,
  selectById,
  showPressed,
  whileBusy,
} from "../widgets/dom.js";
import { acceptFiles, chooseFiles, download } from "../widgets/files.js";
import "./measured.js";
import { findDevices, hasDevices, offerLayouts, takeUp, wiring } from "./wiring.js";

const dialog = dialogById("measure");
const [name, level] = [inputById("measure-name"), inputById("measure-level")];
const NUMBERS = /** @type {const} */ (["seconds", "tail_seconds", "wait_seconds"]);

const NO_OUTCOME = { results: [], warnings: [], levels: [], error: "", take: "" };

const subject = new Signal(setup.subjects[0]);
const hasInterface = new Signal(true);
let chosenLevelDb = 0; // Another subject must not be louder than the user has set it.
const doing = () => progress.value?.doing ?? "";

/** @param {typeof NUMBERS[number]} key */
function number(key) {
  const box = inputById(`measure-${key}`);
  if (box.checkValidity()) return box.valueAsNumber;
  throw new Refusal(`${box.labels?.[0].textContent} takes ${box.min} to ${box.max} s.`);
}

const sweep = () => ({ seconds: number("seconds"), tail_seconds: number("tail_seconds") });

/** @param {"rehearse" | "measure"} action */
function sound(action) {
  if (!hasDevices()) throw new Refusal("There is no device to measure through. Look again.");
  // The page's own sound would be in the take.
  play(false);
  listenLive(false);
  side.value = "";
  say("");
  return start(action, {
    ...wiring(),
    ...sweep(),
    wait_seconds: number("wait_seconds"),
    level_db: levelDb.value,
    verify: inputById("measure-verify").checked,
    name: name.value.trim(),
    subject: subject.value.name,
  });
}

/** @param {File[]} files */
export function measureRecording(files) {
  hasInterface.value = false;
  if (!dialog.open) dialog.showModal();
  say("");
  if (progress.value && !doing()) progress.value = { ...progress.value, ...NO_OUTCOME };
  const layout = selectById("recording-layout").value || null;
  return whileBusy(
    byId("choose-recording"),
    "Working out the IR…",
    () =>
      withUploads(files, (given) => {
        const uploads = given.map(([, upload]) => upload);
        return start("measure_recording", { ...sweep(), uploads, layout, name: name.value.trim() });
      }),
  );
}

/** @param {Subject} each */
function subjectButton(each) {
  const onclick = () => (subject.value = each);
  const button = element("button", { id: `subject-${each.name}`, onclick }, each.label);
  watch([subject], () => showPressed(button, subject.value === each));
  return button;
}

byId("subjects").append(...setup.subjects.map(subjectButton));
watch([subject], () => {
  byId("subject-wiring").textContent = subject.value.wiring;
  name.placeholder = subject.value.name;
  for (const key of NUMBERS) inputById(`measure-${key}`).valueAsNumber = subject.value[key];
  inputById("measure-verify").checked = subject.value.verify;
  levelDb.value = Math.min(subject.value.level_db, chosenLevelDb);
});

byId("by-interface").onclick = () => (hasInterface.value = true);
byId("by-recorder").onclick = () => (hasInterface.value = false);
watch([hasInterface], () => {
  dialog.dataset.by = hasInterface.value ? "interface" : "recorder";
  showPressed(byId("by-interface"), hasInterface.value);
  showPressed(byId("by-recorder"), !hasInterface.value);
});

level.oninput = () => (levelDb.value = chosenLevelDb = level.valueAsNumber);
watch([levelDb], () => {
  level.valueAsNumber = levelDb.value;
  byId("measure-level-db").textContent = `${levelDb.value} dBFS`;
});

byId("open-measure").onclick = reporting(() => {
  say("");
  dialog.showModal();
  return findDevices();
});
byId("find-devices").onclick = reporting(findDevices);
byId("rehearse").onclick = reporting(() => doing() ? stop() : sound("rehearse"));
byId("start-measuring").onclick = reporting(async () => {
  await sound("measure");
  byId("stop-measuring").focus();
});
byId("stop-measuring").onclick = reporting(stop);
byId("close-measure").onclick = () => dialog.close();
// Escape stops the sound first, and closes the dialog the next time.
dialog.addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || !doing()) return;
  event.preventDefault();
  reporting(stop)();
});
dialog.onclose = reporting(() => doing() && stop());

byId("download-sweep").onclick = reporting(async () => {
  const file = await call("download_sweep", sweep());
  download(file);
  say(`Downloaded ${file.name}.`);
});
byId("choose-recording").onclick = () => chooseFiles(reporting(measureRecording), true);
acceptFiles(dialog, reporting(measureRecording));
offerLayouts(selectById("recording-layout"));

watch([progress], () => {
  const isTaking = doing() === "take";
  for (const part of dialog.querySelectorAll("fieldset")) {
    part.disabled = part.id === "measure-setting" ? isTaking : Boolean(doing());
  }
  buttonById("start-measuring").disabled = buttonById("close-measure").disabled = isTaking;
  const label = doing() === "rehearsal" ? "Stop the test sound" : "Play a test sound";
  const share = progress.value?.label === "Waiting" ? progress.value.share ?? 0 : null;
  const wait = inputById("measure-wait_seconds").valueAsNumber;
  byId("countdown").textContent = share === null ? "" : `${Math.ceil(wait * (1 - share))} s`;
  if (byId("rehearse").textContent !== label) byId("rehearse").textContent = label;
});

// The page takes up the last settings, and a take that is under way needs its Stop.
reporting(async () => {
  const { progress: found, settings } = await call("measuring");
  if (settings.output_device) {
    subject.value = setup.subjects.find((each) => each.name === settings.subject) ?? subject.value;
    for (const key of NUMBERS) inputById(`measure-${key}`).valueAsNumber = settings[key];
    inputById("measure-verify").checked = settings.verify;
    levelDb.value = chosenLevelDb = settings.level_db;
    name.value = settings.name;
    takeUp(settings);
  }
  progress.value = found;
  if (found.doing !== "take") return;
  say("");
  dialog.showModal();
  follow();
  await findDevices();
})();
