// The browser's own convolver, with the dry sound. It plays a live input, which cannot wait for the
// way to the engine and back.

const SWITCH_SECONDS = 0.03;
const RING_OUT_SECONDS = 0.3;
const HEAD_SECONDS = 0.25; // A power of two, which a delay holds exactly.
const FADE_OUT = Array.from({ length: 65 }, (_, index) => Math.cos(Math.PI * index / 128) ** 2);
// So that a mono sound feeds both inputs, and a tail stays whole when its sound has ended.
const STEREO = /** @type {const} */ ({ channelCount: 2, channelCountMode: "explicit" });

/** @type {(node: GainNode, gain: number) => void} */
function glide(node, gain) {
  node.gain.setTargetAtTime(gain, node.context.currentTime, SWITCH_SECONDS / 4);
}

/** @type {(whole: AudioBuffer, start: number, end?: number) => AudioBuffer} */
function part(whole, start, end = whole.length) {
  const { numberOfChannels, sampleRate } = whole;
  const buffer = new AudioBuffer({ numberOfChannels, sampleRate, length: end - start });
  for (let channel = 0; channel < numberOfChannels; channel++) {
    buffer.copyToChannel(whole.getChannelData(channel).subarray(start, end), channel);
  }
  return buffer;
}

/**
 * A long convolver takes tens of milliseconds to make. So the IR's head sounds at once, and its
 * tail joins behind a delay, before that has anything to give it.
 * @type {(input: AudioNode, ir: AudioBuffer, output: AudioNode) => void}
 */
function convolve(input, ir, output) {
  const { context } = input;
  /** @type {(from: AudioNode, buffer: AudioBuffer) => unknown} */
  const through = (from, buffer) =>
    from.connect(new ConvolverNode(context, { ...STEREO, buffer, disableNormalization: true }))
      .connect(output);
  const head = Math.min(HEAD_SECONDS * ir.sampleRate, ir.length);
  through(input, part(ir, 0, head));
  if (head === ir.length) return;
  const delay = input.connect(new DelayNode(context, { ...STEREO, delayTime: HEAD_SECONDS }));
  // A node that leads nowhere is not run, and the delay has to fill meanwhile.
  delay.connect(new GainNode(context, { gain: 0 })).connect(output);
  setTimeout(() => through(delay, part(ir, head)));
}

export class Graph {
  /** @type {{send: GainNode, back: GainNode} | null} */
  #voice = null;

  /** @param {AudioNode} output */
  constructor(output) {
    const context = this.context = output.context;
    this.input = new GainNode(context, STEREO);
    this.dry = new GainNode(context);
    this.wet = new GainNode(context, { gain: 0 });
    this.input.connect(this.dry).connect(output);
    this.wet.connect(output);
  }

  /**
   * A new IR takes over the input, while the old one's tail fades away.
   * @param {AudioBuffer | null} ir
   */
  load(ir) {
    const [{ context }, old] = [this, this.#voice];
    this.#voice = ir && { send: new GainNode(context, { gain: 0 }), back: new GainNode(context) };
    if (ir && this.#voice) {
      const { send, back } = this.#voice;
      convolve(this.input.connect(send), ir, back);
      back.connect(this.wet);
      glide(send, 1);
    }
    if (!old) return;
    glide(old.send, 0);
    old.back.gain.setValueCurveAtTime(FADE_OUT, context.currentTime, RING_OUT_SECONDS);
    setTimeout(() => {
      this.input.disconnect(old.send);
      old.back.disconnect();
    }, 1000 * RING_OUT_SECONDS + 100);
  }

  /** @param {number} mix */
  setMix(mix) {
    glide(this.dry, Math.cos((mix * Math.PI) / 2));
    glide(this.wet, Math.sin((mix * Math.PI) / 2));
  }

  /**
   * Returns the function that fades the source out, and then closes it.
   * @param {AudioNode} source
   * @param {() => void} close
   */
  feed(source, close) {
    const fader = new GainNode(this.context);
    source.connect(fader).connect(this.input);
    return () => {
      glide(fader, 0);
      setTimeout(() => {
        close();
        fader.disconnect();
      }, 4000 * SWITCH_SECONDS);
    };
  }
}
