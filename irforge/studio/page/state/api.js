// Calls to the studio's server.

/** @import { Table } from "../types.js" */

const UPLOAD_LIMIT_MB = 200;

export const STOPPED =
  "The studio has stopped. Your work is kept. Close this page, and start the studio again.";

/** Something that the user can mend. `key` names the setting that it is about. */
export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {Record<string, Table>} offers Ways on: each one's label, and the values that it sets.
   */
  constructor(message, key = "", offers = {}) {
    super(message);
    this.key = key;
    this.offers = offers;
  }
}

/**
 * @param {string} route
 * @param {BodyInit} body
 * @param {RequestInit} options
 * @returns {Promise<any>}
 */
export async function post(route, body, options = {}) {
  // An answer can be cut off after it has begun, as it is when the page is left.
  const lost = () => {
    throw new Refusal(STOPPED);
  };
  const response = await fetch(route, { method: "POST", body, ...options }).catch(lost);
  if (response.status >= 500) {
    throw new Refusal("irforge hit a fault. Its terminal, or its log, has the details.");
  }
  if (response.headers.get("content-type") === "application/octet-stream") {
    const bytes = await response.arrayBuffer().catch(lost);
    const start = 4 + new DataView(bytes).getUint32(0, true);
    return { ...JSON.parse(new TextDecoder().decode(bytes.slice(4, start))), bytes, start };
  }
  const answer = await response.json().catch(lost);
  if (answer.error) throw new Refusal(answer.error, answer.key ?? "", answer.offers);
  return answer;
}

/** @type {(action: string, request?: Table, options?: RequestInit) => Promise<any>} */
export const call = (action, request = {}, options = {}) =>
  post(`actions/${action}`, JSON.stringify(request), options);

/**
 * @param {File} file
 * @returns {Promise<string>} The name under which the studio keeps it.
 */
export async function upload(file) {
  if (file.size > UPLOAD_LIMIT_MB * 1e6) {
    throw new Refusal(`${file.name} is over ${UPLOAD_LIMIT_MB} MB, the studio's limit.`);
  }
  // A dropped folder looks like a file until it is read.
  await file.slice(0, 1).arrayBuffer().catch(() => {
    throw new Refusal(`${file.name} cannot be read. If it is a folder, drop the files in it.`);
  });
  return (await post(`api/upload?name=${encodeURIComponent(file.name)}`, file)).name;
}

/** @param {{bytes: ArrayBuffer, start: number, channels: number, frames: number}} answer */
export function audioBuffer({ bytes, start, channels, frames }) {
  const buffer = new AudioBuffer({ numberOfChannels: channels, length: frames, sampleRate: 48000 });
  for (let channel = 0; channel < channels; channel++) {
    buffer.copyToChannel(new Float32Array(bytes, start + 4 * channel * frames, frames), channel);
  }
  return buffer;
}

/**
 * A function that runs `work`, one run at a time. Calls made meanwhile cause just one more.
 * @param {() => Promise<unknown>} work
 */
export function coalescing(work) {
  let [isWanted, running] = [false, /** @type {Promise<void> | null} */ (null)];
  async function run() {
    try {
      while (isWanted) {
        isWanted = false;
        await work();
      }
    } finally {
      running = null;
    }
  }
  return () => {
    isWanted = true;
    return running ??= run();
  };
}

/** A name that no other tab or gesture has. */
export const newId = () => crypto.randomUUID();

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
