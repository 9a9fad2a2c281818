// The loop through a running plugin, and through its capture. The server makes both, a stretch at a
// time, so that the switch between them is at once and in time.

/** @import { Table } from "../types.js" */

import { audioBuffer, call, newId, pause } from "../state/api.js";
import { Signal, watch } from "../state/signal.js";
import { sayWarnings } from "../state/status.js";
import { context, output } from "./output.js";
import { isPlaying, loopName, play } from "./player.js";

const AHEAD_SECONDS = 0.2;
const SWITCH_SECONDS = 0.005;
const POLL_MS = 20;

/** @typedef {"" | "plugin" | "capture"} Side */

/** Which is heard, if either is. */
export const side = new Signal(/** @type {Side} */ (""));

const splitter = new ChannelSplitterNode(context, { numberOfOutputs: 4 });
for (const [index, name] of ["plugin", "capture"].entries()) {
  const pair = new ChannelMergerNode(context, { numberOfInputs: 2 });
  for (const channel of [0, 1]) splitter.connect(pair, 2 * index + channel, channel);
  const fader = new GainNode(context, { gain: 0 });
  pair.connect(fader).connect(output);
  watch([side], () => {
    fader.gain.setTargetAtTime(Number(side.value === name), context.currentTime, SWITCH_SECONDS);
  });
}

let isFetching = false;

/**
 * Resolves when it has stopped.
 * @param {Side} wanted
 * @param {() => Table} settings Those of the plugin, as they are at each moment.
 */
export async function listenTo(wanted, settings) {
  side.value = wanted;
  if (!wanted || isFetching) return;
  context.resume();
  play(false);
  isFetching = true;
  try {
    await fetchAndPlay(settings);
  } finally {
    isFetching = false;
    side.value = "";
  }
}

/** @param {() => Table} settings */
async function fetchAndPlay(settings) {
  const [take, rate] = [newId(), context.sampleRate];
  let next = 0; // In frames, so that each stretch starts just where the last one ends.
  while (side.value) {
    const isDue = next / rate - context.currentTime < AHEAD_SECONDS;
    const stretch = isDue &&
      await call("hear_plugin", { ...settings(), loop: loopName.value, take });
    if (!stretch?.frames) {
      await pause(POLL_MS);
      continue;
    }
    if (stretch.warnings.length) sayWarnings(stretch.warnings);
    const now = context.currentTime * rate;
    if (next < now) next = Math.ceil(now + AHEAD_SECONDS * rate);
    const source = new AudioBufferSourceNode(context, { buffer: audioBuffer(stretch) });
    source.connect(splitter);
    source.start(next / rate);
    next += stretch.frames;
  }
}

watch([isPlaying], () => isPlaying.value && (side.value = ""));
