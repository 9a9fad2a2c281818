// What is heard: a loop or a live input, through the recipe or the reference.

import { audioBuffer, call, coalescing, Refusal } from "../state/api.js";
import { withUploads } from "../state/files.js";
import { hearsReference, reference } from "../state/reference.js";
import { setup } from "../state/setup.js";
import { Signal, watch } from "../state/signal.js";
import { ir } from "../state/sound.js";
import { reporting, sayWarnings } from "../state/status.js";
import { act, actNow, partOfWork } from "../state/work.js";
import { Graph } from "./graph.js";

const USUAL_MIX = 0.3;
// A call's clean-up would gate a tail and pump the level.
const AS_IT_IS = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

const context = new AudioContext({ sampleRate: 48000, latencyHint: "balanced" });
export const graph = new Graph(context, USUAL_MIX);

export const isPlaying = new Signal(false);
export const isLive = new Signal(false);
export const isDry = new Signal(false);
export const loopName = partOfWork((view) => view.loop || setup.sounds[0]);
export const ownLoops = partOfWork((view) => view.loops);

const keptMix = partOfWork((view) => view.mix);
/** It runs ahead of the work's while its slider moves. */
export const chosenMix = new Signal(keptMix.value);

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
let mixesOnTheWay = 0;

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

async function loadLoop() {
  const source = loopName.value;
  let buffer = null; // If its file has gone, the last loop does not play on under its name.
  try {
    buffer = audioBuffer(await call("hear_loop", { source }));
  } finally {
    if (source === loopName.value) {
      loop = buffer;
      restartLoop();
    }
  }
}

/** @param {string} source */
export async function useLoop(source) {
  sayWarnings((await act("choose_loop", { source })).warnings);
}

/**
 * All are added to the list, and the first plays. One that is not audio does not stop the rest.
 * @param {File[]} files
 */
export const addLoops = (files) =>
  withUploads(files, async (given) => {
    const uploads = given.map(([, upload]) => upload);
    const { added: [first, ...others], warnings } = await act("add_loops", { uploads });
    const more = others.length ? ` In the list of loops too: ${others.join(", ")}.` : "";
    sayWarnings(warnings, `${first} is the loop.${more}`);
    audition();
  });

const sendMix = coalescing(
  reporting(() => actNow("set_mix", { mix: chosenMix.value }, { keepalive: true })),
);

/** @param {number} value */
export async function setMix(value) {
  chosenMix.value = value;
  mixesOnTheWay++;
  await sendMix();
  if (!--mixesOnTheWay) chosenMix.value = keptMix.value;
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

keptMix.watchers.push(() => mixesOnTheWay || (chosenMix.value = keptMix.value));
watch([loopName], reporting(loadLoop));
watch([isPlaying], restartLoop);
watch([chosenMix, ir, isDry], () => graph.setMix(isDry.value ? 0 : mix()));
watch([hearsReference], () => graph.hear(hearsReference.value));
watch([reference], () => reference.value && graph.reference.load(reference.value.buffer));
watch([ir, trial], () => {
  graph.recipe.load(
    trial.value ?? ir.value?.buffer ?? context.createBuffer(1, 1, context.sampleRate),
  );
});
