// What is heard: a loop or a live input, through the recipe or the reference.

import { audioBuffer, call, inOrder, Refusal, upload } from "../state/api.js";
import { remembered } from "../state/memory.js";
import { hearsReference, reference } from "../state/reference.js";
import { setup } from "../state/setup.js";
import { Signal, watch } from "../state/signal.js";
import { ir } from "../state/sound.js";
import { say } from "../state/status.js";
import { Graph } from "./graph.js";

const USUAL_MIX = 0.3;
// A call's clean-up would gate a tail and pump the level.
const AS_IT_IS = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

const context = new AudioContext({ sampleRate: 48000, latencyHint: "balanced" });
export const graph = new Graph(context, USUAL_MIX);

export const isPlaying = new Signal(false);
export const isLive = new Signal(false);
export const isDry = new Signal(false);
export const chosenMix = remembered("mix", /** @type {number | null} */ (null));
export const loopName = remembered("loop", setup.sounds[0]);
export const ownLoops = remembered("loops", /** @type {string[]} */ ([]));

/** An IR that is on trial, and heard in place of the recipe's. */
export const trial = new Signal(/** @type {AudioBuffer | null} */ (null));

/** The one that an audition would choose, until the user has chosen. */
export const mix = () => chosenMix.value ?? ir.value?.mix ?? USUAL_MIX;

/** @type {AudioBuffer | null} */
let loop = null;
/** @type {(() => void) | null} */
let stopLoop = null;
/** @type {(() => void) | null} */
let stopLive = null;
let wasStopped = false;
const unlessOvertaken = inOrder();

/** @param {boolean} on */
export function play(on) {
  if (on) context.resume();
  wasStopped = !on;
  if (on !== isPlaying.value) isPlaying.value = on;
}

/** Makes sure that something sounds, for a new IR to be judged by. */
export const audition = () => isLive.value || play(true);

/** The same, unless the user has asked for silence. */
export const auditionUnlessStopped = () => wasStopped || audition();

function restartLoop() {
  stopLoop?.();
  stopLoop = loop && isPlaying.value ? graph.play(loop, { loop: true }) : null;
}

/** @param {string} name */
export async function useLoop(name) {
  const answer = await unlessOvertaken(call("sound", { name }));
  if (![...setup.sounds, ...ownLoops.value].includes(name)) {
    ownLoops.value = [...ownLoops.value, name];
  }
  if (!answer) return;
  loop = audioBuffer(answer);
  if (name !== loopName.value) loopName.value = name;
  restartLoop();
}

/**
 * All are added to the list, and the first is chosen. One that is not audio does not stop the rest.
 * @param {File[]} files
 */
export async function addLoops(files) {
  const [faults, added] = /** @type {string[][]} */ ([[], []]);
  for (const file of files.toReversed()) {
    try {
      await useLoop(await upload(file));
      added.unshift(file.name);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      faults.unshift(error.message);
    }
  }
  const others = added.length > 1 ? ` In the list of loops too: ${added.slice(1).join(", ")}.` : "";
  const done = added.length ? `${added[0]} is the loop.${others}` : "";
  say([done, ...faults].join(" ").trim(), faults.length ? "warning" : "note");
}

/** @param {boolean} on */
export async function listenLive(on) {
  stopLive?.();
  stopLive = null;
  isLive.value = false;
  if (!on) return;
  try {
    const mediaStream = await navigator.mediaDevices.getUserMedia({ audio: AS_IT_IS });
    const close = () => mediaStream.getTracks().forEach((track) => track.stop());
    stopLive = graph.feed(new MediaStreamAudioSourceNode(context, { mediaStream }), close);
    mediaStream.getTracks()[0].onended = () => listenLive(false);
  } catch (error) {
    const why = error instanceof Error ? error.message : error;
    throw new Refusal(`No live input: ${why}. Connect one, and let the browser use it.`);
  }
  context.resume();
  play(false);
  isLive.value = true;
}

watch([isPlaying], restartLoop);
watch([chosenMix, ir, isDry], () => graph.setMix(isDry.value ? 0 : mix()));
watch([hearsReference], () => graph.hear(hearsReference.value));
watch([reference], () => reference.value && graph.reference.load(reference.value.buffer));
watch([ir, trial], () => {
  const buffer = trial.value ?? ir.value?.buffer;
  if (buffer) graph.recipe.load(buffer);
});
