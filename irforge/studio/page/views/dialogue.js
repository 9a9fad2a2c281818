// The card for a room from speech: the take, its part, the dry line and the estimate.

import { audition } from "../audio/player.js";
import {
  dialogue,
  hearsTake,
  matchRoom,
  switchToTake,
  useDryLine,
  useTake,
} from "../state/dialogue.js";
import { watch } from "../state/signal.js";
import { reporting } from "../state/status.js";
import { act } from "../state/work.js";
import { byId, inputById, showPressed } from "../widgets/dom.js";
import { acceptFiles, chooseFiles } from "../widgets/files.js";

const [take, dry] = [byId("choose-take"), byId("choose-dry-line")];
const invitations = new Map([take, dry].map((each) => [each, each.textContent]));
const PART = {
  channel: inputById("take-channel"),
  start_seconds: inputById("take-start"),
  duration_seconds: inputById("take-length"),
};

/** @type {(button: HTMLElement, upload?: string | null) => void} */
function showFile(button, upload) {
  button.textContent = upload ?? invitations.get(button) ?? "";
  button.classList.toggle("filled", Boolean(upload));
}

function show() {
  const now = dialogue.value;
  showFile(take, now?.take);
  showFile(dry, now?.dry);
  for (const id of ["clear-dialogue", "matched-take", "hear-take"]) byId(id).hidden = !now;
  byId("clear-dry-line").hidden = !now?.dry;
  byId("take-facts").textContent = now?.facts ?? "";
  byId("take-doubts").textContent = now?.doubts.join(" ") ?? "";
  for (const [key, box] of Object.entries(PART)) box.value = String(now?.part[key] ?? "");
}

for (const [key, box] of Object.entries(PART)) {
  box.onchange = reporting(async () => {
    if (!box.reportValidity()) return;
    await matchRoom({ part: { [key]: box.value ? box.valueAsNumber : null } }).finally(show);
  });
}
const takeDropped = reporting(useTake);
const dryDropped = reporting((/** @type {File[]} */ files) => useDryLine(files).then(audition));
acceptFiles(byId("dialogue"), takeDropped);
acceptFiles(dry, dryDropped);
take.onclick = () => chooseFiles(takeDropped);
dry.onclick = () => chooseFiles(dryDropped);
byId("clear-dry-line").onclick = reporting(() => matchRoom({ dry: null }));
byId("clear-dialogue").onclick = reporting(() => act("clear_dialogue"));
byId("hear-take").onclick = () => (switchToTake(), audition());

watch([dialogue], show);
watch([hearsTake], () => showPressed(byId("hear-take"), hearsTake.value));
