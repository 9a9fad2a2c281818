// The audio graph, for a live or an offline context: the dry sound, and one of two convolvers.

const SWITCH_SECONDS = 0.03;
const RING_OUT_SECONDS = 0.3;
const FADE_OUT = Array.from({ length: 65 }, (_, index) => Math.cos(Math.PI * index / 128) ** 2);
// So that a mono sound feeds both inputs, and a tail stays whole when its sound has ended.
const STEREO = /** @type {const} */ ({ channelCount: 2, channelCountMode: "explicit" });

/** @type {(node: GainNode, gain: number) => void} */
function glide(node, gain) {
  node.gain.setTargetAtTime(gain, node.context.currentTime, SWITCH_SECONDS / 4);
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
    const convolver = new ConvolverNode(context, { ...STEREO, buffer, disableNormalization: true });
    const back = new GainNode(context);
    this.input.connect(send).connect(convolver).connect(back).connect(this.level);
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
