// Dialogue: a take whose room is matched, and which can be heard in place of the loop.

/** @import { Table } from "../types.js" */

import { withFirstUpload } from "./files.js";
import { recipe } from "./recipe.js";
import { hearsReference } from "./reference.js";
import { Signal, watch } from "./signal.js";
import { say, sayWarnings } from "./status.js";
import { actNow, partOfWork, settled } from "./work.js";

export const dialogue = partOfWork((view) => view.dialogue);
export const hearsTake = new Signal(false);

/** What the newest match was asked for, until it is done. */
let asked = /** @type {Table | null} */ (null);

/** @param {Table} changes To the take, the dry line or the part. The others stay. */
export async function matchRoom(changes) {
  await settled();
  const { take, dry, channel, start, length } = asked ?? dialogue.value ?? {};
  const request = { take, dry, channel, start, length, ...changes };
  say(`Listening to ${request.take}…`);
  asked = request;
  try {
    const answer = await actNow("match_room", { document: recipe.slot.document, ...request });
    if (answer.superseded) return;
    hearsReference.value = false;
    const done = `Matched the room of ${request.take}. T switches to the take. Undo goes back.`;
    sayWarnings(answer.warnings, done);
  } finally {
    if (asked === request) asked = null;
  }
}

const AFRESH = { dry: null, channel: null, start: "", length: "" };

/**
 * Another take may be another actor's, so it starts with no dry line.
 * @param {File[]} files
 */
export const useTake = (files) =>
  withFirstUpload(files, (_, take) => matchRoom({ take, ...AFRESH }));

/** @param {File[]} files */
export const useDryLine = (files) => withFirstUpload(files, (_, dry) => matchRoom({ dry }));

export function switchToTake() {
  hearsTake.value = Boolean(dialogue.value) && !hearsTake.value;
}

watch([dialogue], () => (hearsTake.value = false));
