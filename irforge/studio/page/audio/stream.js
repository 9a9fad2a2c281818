// The engine's sound. It plays in a process of its own, which is started again if it is lost.

/** @import { Table } from "../types.js" */

import { pause, post, Refusal } from "../state/api.js";
import { Signal } from "../state/signal.js";
import { say, sayWarnings, status } from "../state/status.js";
import { isConnected } from "../state/work.js";
import { context, output } from "./output.js";

const RETRY_MS = [200, 1000, 3000, 10000];
const SOUND_MS = 30000; // An engine that has lasted this long starts the retries afresh.
const BREAKING_UP = 8000; // Frames of reserve, which only one dropout after another builds up.

/** Why something that should be heard is not. */
export const trouble = new Signal("");
/** Whether the engine has been started again, until the user has read that. */
export const wasRestarted = new Signal(false);

export const player = new AudioWorkletNode(context, "player", {
  numberOfInputs: 0,
  outputChannelCount: [2],
});
player.connect(output);

/** @type {Worker | null} While its socket is open. */
let engine = null;
/** @type {Table} */
let wish = { serial: 0 };
let [hasBrokenUp, warned] = [false, ""];

/** @param {Table} wanted All that is to be heard, in place of the last. */
export function wishFor(wanted) {
  if (wanted.take !== wish.take) hasBrokenUp = false;
  wish = { ...wanted, serial: wish.serial + 1 };
  engine?.postMessage(wish);
}

player.port.onmessage = (/** @type {MessageEvent} */ { data }) => {
  if (!data.hasDroppedOut || data.reserve < BREAKING_UP || hasBrokenUp) return;
  hasBrokenUp = true;
  say(
    "The sound is breaking up, because this machine is not keeping up. Turn Motion or an effect " +
      "off, or shorten the decay. What you export is not affected.",
    "warning",
  );
};

/** @param {{ready: string | null, trouble: string, warnings: string[]}} report */
function take(report) {
  const { dataset } = document.body;
  if (dataset.ready !== (report.ready ?? "")) dataset.ready = report.ready ?? "";
  if (trouble.value !== report.trouble) trouble.value = report.trouble;
  const unsaid = report.warnings.filter((each) => !status.value.text.includes(each));
  if (unsaid.length && warned !== (warned = unsaid.join())) sayWarnings(unsaid);
}

/**
 * Resolves once the engine is lost, with whether it had been reached.
 * @type {(port: number, onOpen: () => void) => Promise<boolean>}
 */
function listenTo(port, onOpen) {
  const url = Object.assign(new URL("sound", location.href), { protocol: "ws:", port }).href;
  const [worker, { port1, port2 }] = [new Worker("audio/socket.js"), new MessageChannel()];
  const { promise, resolve } = Promise.withResolvers();
  worker.onmessage = ({ data }) => {
    if (data.report) return take(data.report);
    if (data.isOpen) {
      (engine = worker).postMessage(wish);
      return onOpen();
    }
    worker.terminate();
    resolve(engine === worker);
    engine = null;
  };
  worker.postMessage({ url, player: port1 }, [port1]);
  player.port.postMessage(port2, [port2]);
  return promise;
}

export async function stream() {
  let [failures, lost] = [0, /** @type {number | null} */ (null)];
  while (true) {
    const began = performance.now();
    try {
      const { port } = await post("sound/port", JSON.stringify({ lost }));
      const wasReached = await listenTo(port, () => lost && (wasRestarted.value = true));
      lost = wasReached ? port : null;
      trouble.value = wasReached
        ? "The sound engine has stopped, and is being started again."
        : `There is no sound: it comes from port ${port}, which this browser cannot reach.`;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      trouble.value = error.message;
    }
    if (performance.now() - began > SOUND_MS) failures = 0;
    do await pause(RETRY_MS[Math.min(failures, RETRY_MS.length - 1)]); while (!isConnected.value);
    failures++;
  }
}
