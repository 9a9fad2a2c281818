// A measurement. It runs in the server, and this tab follows it.

/** @import { Table } from "../types.js" */

import { call, coalescing, pause } from "./api.js";
import { Signal } from "./signal.js";
import { reporting } from "./status.js";
import { actNow } from "./work.js";

const POLL_MS = 50;

/**
 * @typedef {object} InputLevel
 * @property {number} channel
 * @property {number} peak_db
 * @property {number} held_db
 * @property {string | null} zone
 * @property {string} advice
 */

/**
 * @typedef {object} Result
 * @property {string} upload
 * @property {string} verdict
 * @property {boolean} is_good
 * @property {string} words
 * @property {string} advice
 * @property {string[]} facts
 * @property {string} image
 */

/**
 * @typedef {object} Progress
 * @property {"" | "rehearsal" | "take"} doing
 * @property {string} label
 * @property {number | null} share
 * @property {InputLevel[]} levels
 * @property {string[]} warnings
 * @property {string} error
 * @property {boolean} was_stopped
 * @property {string} take Where the raw take is kept.
 * @property {Result[]} results
 */

export const progress = new Signal(/** @type {Progress | null} */ (null));
/** Of the test sound, which follows it while it plays. */
export const levelDb = new Signal(-24);

export const follow = coalescing(reporting(async () => {
  while (true) {
    progress.value = (await call("measuring", { level_db: levelDb.value })).progress;
    if (!progress.value?.doing) return;
    await pause(POLL_MS);
  }
}));

/** @type {(action: "rehearse" | "measure" | "measure_recording", request: Table) => Promise<void>} */
export async function start(action, request) {
  progress.value = (await actNow(action, request)).progress;
  follow();
}

export const stop = () => call("stop_measuring", {}, { keepalive: true });

// A take goes on without its tab. A test sound has no use then.
addEventListener("pagehide", () => progress.value?.doing === "rehearsal" && stop());
