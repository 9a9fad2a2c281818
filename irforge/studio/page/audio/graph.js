// The audio graph, for a live or an offline context: the dry sound, and one of two convolvers.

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
  const join = () => through(delay, part(ir, head));
  if (context instanceof AudioContext) setTimeout(join);
  else join();
}

/** Holds one IR. A new one takes over the input, while the old one's tail fades away. */
class Reverb {
  /** @type {{send: GainNode, back: GainNode} | null} */
  #voice = null;

  /**
   * @param {AudioNode} input
   * @param {AudioNode} output
   * @param {number} gain
   */
  constructor(input, output, gain) {
    this.input = input;
    this.level = new GainNode(input.context, { gain });
    this.level.connect(output);
  }

  /** @param {AudioBuffer} buffer */
  load(buffer) {
    const { context } = this.input;
    const old = this.#voice;
    const send = new GainNode(context, { gain: context.currentTime ? 0 : 1 });
    const back = new GainNode(context);
    convolve(this.input.connect(send), buffer, back);
    back.connect(this.level);
    glide(send, 1);
    this.#voice = { send, back };
    if (!old) return;
    const release = () => {
      this.input.disconnect(old.send);
      old.back.disconnect();
    };
    if (!context.currentTime) return release();
    glide(old.send, 0);
    old.back.gain.setValueCurveAtTime(FADE_OUT, context.currentTime, RING_OUT_SECONDS);
    if (context instanceof AudioContext) setTimeout(release, 1000 * RING_OUT_SECONDS + 100);
  }
}

export class Graph {
  /**
   * @param {BaseAudioContext} context
   * @param {number} mix
   */
  constructor(context, mix) {
    this.context = context;
    this.input = new GainNode(context, STEREO);
    this.output = new GainNode(context, STEREO);
    this.dry = new GainNode(context, { gain: Math.cos((mix * Math.PI) / 2) });
    this.wet = new GainNode(context, { gain: Math.sin((mix * Math.PI) / 2) });
    this.input.connect(this.dry).connect(this.output).connect(context.destination);
    this.wet.connect(this.output);
    this.recipe = new Reverb(this.input, this.wet, 1);
    this.reference = new Reverb(this.input, this.wet, 0);
  }

  /** @param {number} mix */
  setMix(mix) {
    glide(this.dry, Math.cos((mix * Math.PI) / 2));
    glide(this.wet, Math.sin((mix * Math.PI) / 2));
  }

  /** @param {boolean} isReference */
  hear(isReference) {
    glide(this.recipe.level, Number(!isReference));
    glide(this.reference.level, Number(isReference));
  }

  /**
   * Returns the function that stops it without a click.
   * @param {AudioBuffer} buffer
   * @param {{loop: boolean}} options
   */
  play(buffer, { loop }) {
    const source = new AudioBufferSourceNode(this.context, { buffer, loop });
    source.start();
    return this.feed(source, () => source.stop());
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
