// One movement of the hand: many changes, heard as it goes, and undone as one.

/** @import { Change } from "../types.js" */

import { coalescing, newId, pause } from "./api.js";
import { recipe } from "./recipe.js";
import { pictures } from "./pictures.js";
import { changedShape } from "./shape.js";
import { ahead, hand, heard, turned } from "./sound.js";
import { reporting } from "./status.js";
import { settled } from "./work.js";

const BURST_MS = 400;
const LETTING_GO_MS = 200;
// An edit takes time from the render, so the next waits for that to end, within these limits.
const SHORTEST_TURN_MS = 40;
const LONGEST_TURN_MS = 800;

/** What the sound measures, which is where a knob that is unset starts from. */
function measured() {
  const { readings = {}, octaves = [], undrawn_octaves } = pictures.value ?? {};
  const t30s = readings.decay_seconds ? undrawn_octaves ?? octaves : [];
  return {
    t30s: Object.fromEntries(t30s.filter(([, seconds]) => seconds)),
    predelay_ms: readings.predelay_ms ?? 0,
    width: readings.width ?? 0,
  };
}

export class Gesture {
  /** @type {Change} */
  #change = {};
  #ended = Promise.withResolvers();
  #sent = Promise.resolve();
  #timer = 0;
  #id = newId();
  #document = ""; // It stays with the sound that it began on, whatever another tab brings forward.
  #measured = measured();
  isOver = false;

  // Only the newest change is sent at each turn, and the last does not wait for one.
  #send = coalescing(async () => {
    const turn = pause(SHORTEST_TURN_MS);
    this.#document ||= await settled().then(() => recipe.slot.document);
    const own = { gesture: this.#id, document: this.#document };
    await reporting(() => recipe.edit({ ...this.#change, ...own }))();
    await Promise.race([Promise.all([turn, heard()]), pause(LONGEST_TURN_MS), this.#ended.promise]);
  });

  /** @param {Change} change */
  move(change) {
    clearTimeout(this.#timer); // A drag may follow a nudge at once, and ends when it is let go.
    const isItsOwn = !recipe.problem && [recipe.slot.document, ""].includes(this.#document);
    const shape = isItsOwn && changedShape(recipe.resolved, change);
    if (shape) {
      turned.value = {
        hand: { ...this.#measured, wanted: shape.wanted },
        playback: shape.playback,
      };
    } else if (turned.value) turned.value = null;
    ahead.value = isItsOwn && !shape && change.values || null;
    if (hand.value !== this) hand.value = this;
    this.#change = change;
    this.#sent = this.#send();
  }

  /**
   * For the wheel and the keys, which end by pausing.
   * @param {Change} change
   */
  nudge(change) {
    this.move(change);
    this.#timer = setTimeout(() => this.end(), BURST_MS);
  }

  async end() {
    this.isOver = true;
    this.#ended.resolve(null);
    await this.#sent;
    // Letting go redraws every view, which would hold up a sound that is nearly there.
    await Promise.race([heard(), pause(LETTING_GO_MS)]);
    if (hand.value === this) hand.value = null;
  }
}

/** A widget's gestures, one after another. */
export class Grip {
  /** @type {Gesture | null} */
  #gesture = null;

  get gesture() {
    if (!this.#gesture || this.#gesture.isOver) this.#gesture = new Gesture();
    return this.#gesture;
  }

  /** While it is, the widget shows what the hand says, not what the recipe has caught up with. */
  get isHeld() {
    return hand.value !== null && hand.value === this.#gesture;
  }
}
