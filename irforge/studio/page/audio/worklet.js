// The player, on the browser's audio thread. It holds a small reserve of the engine's blocks, and
// tells the engine how far it has got, which is the only way that more is sent.

const BLOCK = 1024;
const HEAD_BYTES = 8;
const LEAST_RESERVE = 2560;
const MOST_RESERVE = LEAST_RESERVE + 12 * BLOCK;
const CALM_BLOCKS = 1000; // After so many with no dropout, it gives back one of its reserve.
const FADE = 0.98; // For each frame, so that running dry does not click.

/** @typedef {{serial: number, isLast: boolean, samples: Float32Array}} Block */

const { AudioWorkletProcessor, registerProcessor } = /** @type {any} */ (globalThis);

class Player extends AudioWorkletProcessor {
  /** @type {MessagePort | null} */
  #engine = null;
  /** @type {Block[]} */
  #blocks = [];
  #played = 0;
  #reserve = LEAST_RESERVE;
  #calm = 0;
  #isRunning = false;
  #serial = -1;
  #held = [0, 0];

  constructor() {
    super();
    this.port.onmessage = (/** @type {MessageEvent} */ { data }) => this.#connect(data);
  }

  /** @param {MessagePort} engine */
  #connect(engine) {
    this.#engine?.close();
    [this.#engine, this.#blocks, this.#played, this.#isRunning] = [engine, [], 0, false];
    engine.onmessage = ({ data }) => {
      const [serial, isLast] = new Uint32Array(data, 0, 2);
      const samples = new Float32Array(data, HEAD_BYTES);
      this.#blocks.push({ serial, isLast: Boolean(isLast), samples });
      this.#isRunning ||= Boolean(isLast) || this.#blocks.length * BLOCK >= this.#reserve;
    };
    this.#report();
  }

  #report() {
    this.#engine?.postMessage({ played: this.#played, reserve: this.#reserve });
  }

  /** @param {number} reserve To gather before it plays again. */
  #pause(reserve) {
    [this.#reserve, this.#calm] = [reserve, 0];
    this.#isRunning = this.#blocks.length * BLOCK >= reserve;
    this.#report();
  }

  /** @type {(inputs: unknown, outputs: Float32Array[][]) => boolean} */
  process(_, [sides]) {
    if (this.#isRunning && !this.#blocks.length) {
      this.#pause(Math.min(this.#reserve + BLOCK, MOST_RESERVE));
      this.port.postMessage({ hasDroppedOut: true, reserve: this.#reserve });
    }
    if (this.#isRunning) this.#play(sides);
    else this.#fadeOut(sides);
    return true;
  }

  /** @param {Float32Array[]} sides */
  #play(sides) {
    const [{ serial, isLast, samples }, frames] = [this.#blocks[0], sides[0].length];
    sides.forEach((side, index) => {
      const start = index * BLOCK + this.#played % BLOCK;
      side.set(samples.subarray(start, start + frames));
      this.#held[index] = side[frames - 1];
    });
    if (serial !== this.#serial) this.port.postMessage({ serial, time: Date.now() });
    this.#serial = serial;
    this.#played += frames;
    // Once for each block, just as there is room for another.
    if ((this.#played + this.#reserve) % BLOCK === frames) this.#report();
    if (this.#played % BLOCK) return;
    this.#blocks.shift();
    if (isLast) this.#pause(LEAST_RESERVE);
    else if (++this.#calm % CALM_BLOCKS === 0) {
      this.#reserve = Math.max(this.#reserve - BLOCK, LEAST_RESERVE);
    }
  }

  /** @param {Float32Array[]} sides */
  #fadeOut(sides) {
    sides.forEach((side, index) => {
      for (const frame of side.keys()) side[frame] = this.#held[index] *= FADE;
    });
  }
}

registerProcessor("player", Player);
