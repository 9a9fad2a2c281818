// What is heard: the loop, through the recipe, the reference or a sound on trial.

/** @import { Kept } from "../types.js" */

import { dialogue, hearsTake } from "../state/dialogue.js";
import { withUploads } from "../state/files.js";
import { hearsReference, reference } from "../state/reference.js";
import { setup } from "../state/setup.js";
import { Signal, watch } from "../state/signal.js";
import { hand, ir, isLive, turned } from "../state/sound.js";
import { sayWarnings } from "../state/status.js";
import { act, partOfWork } from "../state/work.js";
import { context } from "./output.js";
import { wishFor } from "./stream.js";

const USUAL_MIX = 0.3;

export const isPlaying = new Signal(false);
export const isDry = new Signal(false);
export const loopName = partOfWork((view) => view.loop || setup.sounds[0]);
export const ownLoops = partOfWork((view) => view.loops);
export const lockedMix = partOfWork((view) => view.mix);
export const onHeadphones = partOfWork((view) => view.headphones);

/** A sound that is heard in place of the recipe's. */
export const trial = new Signal(/** @type {Kept | null} */ (null));

export const heardSound = () =>
  (hearsReference.value && reference.value) || trial.value || ir.value;
/** The signals that change it. */
export const HEARD = [hearsReference, reference, trial, ir];

/** The reference and a sound on trial are heard at the recipe's, so that they can be compared. */
export const mix = () =>
  turned.value?.playback.mix ?? lockedMix.value ?? ir.value?.mix ?? USUAL_MIX;

let takes = 0;
let wasStopped = false;
let isWishing = false;

/** @param {boolean} on */
export function play(on) {
  if (on) context.resume();
  wasStopped = !on;
  if (on === isPlaying.value) return;
  takes++;
  isPlaying.value = on;
}

/** Makes sure that something sounds, for a new IR to be judged by. */
export const audition = () => isLive.value || play(true);

/** The same, unless the user has asked for silence. */
export const auditionUnlessStopped = () => wasStopped || audition();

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

function wish() {
  const own = heardSound() === ir.value ? ir.value : null;
  const turn = own && turned.value;
  const excerpt = hearsTake.value && dialogue.value?.excerpt;
  wishFor({
    sound: heardSound()?.name ?? null,
    rendered: own?.shape,
    is_passing: Boolean(own && (own.isRough || hand.value) && !turn),
    hand: turn?.hand,
    playback: { ...turn?.playback, mix: isDry.value || excerpt ? 0 : mix() },
    headphones: onHeadphones.value,
    loop: excerpt || loopName.value,
    take: isPlaying.value ? takes : 0,
  });
  isWishing = false;
}

// One who chooses a loop wants to hear that.
watch([loopName], () => (hearsTake.value = false));

// What changes together is sent together.
const PLAYED = [loopName, dialogue, hearsTake];
watch([...HEARD, ...PLAYED, hand, turned, isPlaying, isDry, lockedMix, onHeadphones], () => {
  if (!isWishing) queueMicrotask(wish);
  isWishing = true;
});
