// The card for a room from speech: the take, its part, the dry line and the estimate.

/** @import { Table } from "../types.js" */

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
import { byId, inputById, showPressed } from "../widgets/dom.js";
import { acceptFiles, chooseFiles } from "../widgets/files.js";

const [take, dry] = [byId("choose-take"), byId("choose-dry-line")];
const invitations = new Map([take, dry].map((each) => [each, each.textContent]));
const [channel, start, length] = ["take-channel", "take-start", "take-length"].map(inputById);

/** @type {(button: HTMLElement, upload?: string | null) => void} */
function showFile(button, upload) {
  button.textContent = upload ?? invitations.get(button) ?? "";
  button.classList.toggle("filled", Boolean(upload));
}

function show() {
  const now = dialogue.value;
  showFile(take, now?.take);
  showFile(dry, now?.dry);
  for (const id of ["matched-take", "hear-take"]) byId(id).hidden = !now;
  byId("clear-dry-line").hidden = !now?.dry;
  byId("take-facts").textContent = now?.facts ?? "";
  byId("take-doubts").textContent = now?.doubts.join(" ") ?? "";
  channel.value = String(now?.channel ?? "");
  [start.value, length.value] = [now?.start ?? "", now?.length ?? ""];
}

const rematch = reporting((/** @type {Table} */ changes) => matchRoom(changes).finally(show));
channel.onchange = () =>
  channel.reportValidity() && rematch({ channel: channel.value ? channel.valueAsNumber : null });
start.onchange = () => rematch({ start: start.value });
length.onchange = () => rematch({ length: length.value });

const takeDropped = reporting(useTake);
const dryDropped = reporting((/** @type {File[]} */ files) => useDryLine(files).then(audition));
acceptFiles(byId("dialogue"), (files) => (dialogue.value ? dryDropped : takeDropped)(files));
acceptFiles(take, takeDropped);
take.onclick = () => chooseFiles(takeDropped);
dry.onclick = () => chooseFiles(dryDropped);
byId("clear-dry-line").onclick = () => rematch({ dry: null });
byId("hear-take").onclick = () => (switchToTake(), audition());

watch([dialogue], show);
watch([hearsTake], () => showPressed(byId("hear-take"), hearsTake.value));
