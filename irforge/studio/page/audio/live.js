// A microphone or an instrument, through the IR that is heard and its mix, and nothing else.

import { audioBuffer, call, coalescing, pause, Refusal } from "../state/api.js";
import { watch } from "../state/signal.js";
import { isLive, turned } from "../state/sound.js";
import { reporting } from "../state/status.js";
import { Graph } from "./graph.js";
import { context, output } from "./output.js";
import { HEARD, heardSound, isDry, lockedMix, mix, onHeadphones, play } from "./player.js";

// A call's clean-up would gate a tail and pump the level.
const AS_IT_IS = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
// Each new IR starts a convolver while the last few ring out, so they may not come faster.
const SHORTEST_TURN_MS = 70;

export const graph = new Graph(output);

/** @type {(() => void) | null} */
let stop = null;
/** @type {string | undefined} */
let loaded;

/** @param {boolean} on */
export async function listenLive(on) {
  stop?.();
  stop = null;
  isLive.value = false;
  if (!on) return;
  try {
    const mediaStream = await navigator.mediaDevices.getUserMedia({ audio: AS_IT_IS });
    const close = () => mediaStream.getTracks().forEach((track) => track.stop());
    stop = graph.feed(new MediaStreamAudioSourceNode(context, { mediaStream }), close);
    mediaStream.getTracks()[0].onended = () => listenLive(false);
  } catch (error) {
    const why = error instanceof Error ? error.message : error;
    throw new Refusal(`No live input: ${why}. Connect one, and let the browser use it.`);
  }
  context.resume();
  play(false);
  isLive.value = true;
}

/** What the live input lacks of the sound that is heard, in words. */
export function missedLive() {
  const { playback = [], is_immersive = false } = (isLive.value && heardSound()) || {};
  const missed = [...playback, ...(is_immersive && onHeadphones.value ? ["headphones"] : [])];
  const why = "Live has the IR and the mix alone, to keep its latency low.";
  return missed.length ? `${why} It is without: ${missed.join(", ")}.` : "";
}

const load = coalescing(reporting(async () => {
  const name = heardSound()?.name;
  if (!isLive.value || name === loaded) return;
  const turn = pause(SHORTEST_TURN_MS);
  graph.load(name ? audioBuffer(await call("samples", { name })) : null);
  loaded = name;
  await turn;
}));

watch([...HEARD, isLive], load);
watch([...HEARD, turned, lockedMix, isDry], () => graph.setMix(isDry.value ? 0 : mix()));
