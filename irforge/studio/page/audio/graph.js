// The audio graph, for a live or an offline context: dry, plus one of two convolvers.

const SWITCH_SECONDS = 0.03;
const RING_OUT_SECONDS = 0.35;
// So that a mono sound feeds both inputs, and a tail stays whole when its sound has ended.
const STEREO = { channelCount: 2, channelCountMode: "explicit" };

function glide(parameter, value, context, seconds = SWITCH_SECONDS) {
  parameter.setTargetAtTime(value, context.currentTime, seconds / 4);
}

/** Holds one IR. A new one takes over the input, while the old one's tail fades away. */
class Slot {
  #voice = null;

  constructor(context, input, output, level) {
    this.context = context;
    this.input = input;
    this.level = new GainNode(context, { gain: level });
    this.level.connect(output);
  }

  load(buffer) {
    const { context } = this;
    const old = this.#voice;
    const send = new GainNode(context, { gain: context.currentTime ? 0 : 1 });
    const convolver = new ConvolverNode(context, { ...STEREO, buffer, disableNormalization: true });
    const back = new GainNode(context);
    this.input.connect(send).connect(convolver).connect(back).connect(this.level);
    glide(send.gain, 1, context);
    this.#voice = { send, back };
    if (!old) return;
    const release = () => {
      this.input.disconnect(old.send);
      old.back.disconnect();
    };
    if (!context.currentTime) return release();
    glide(old.send.gain, 0, context);
    glide(old.back.gain, 0, context, RING_OUT_SECONDS);
    if (context instanceof AudioContext) setTimeout(release, 3000 * RING_OUT_SECONDS);
  }
}

export class Graph {
  constructor(context, mix) {
    this.context = context;
    this.input = new GainNode(context, STEREO);
    this.dry = new GainNode(context, { gain: Math.cos((mix * Math.PI) / 2) });
    this.wet = new GainNode(context, { gain: Math.sin((mix * Math.PI) / 2) });
    this.input.connect(this.dry).connect(context.destination);
    this.wet.connect(context.destination);
    this.slots = {
      a: new Slot(context, this.input, this.wet, 1),
      b: new Slot(context, this.input, this.wet, 0),
    };
  }

  setMix(mix) {
    glide(this.dry.gain, Math.cos((mix * Math.PI) / 2), this.context);
    glide(this.wet.gain, Math.sin((mix * Math.PI) / 2), this.context);
  }

  hear(side) {
    for (const [name, slot] of Object.entries(this.slots)) {
      glide(slot.level.gain, Number(name === side), this.context);
    }
  }

  /** Starts a sound, and returns the function that stops it without a click. */
  play(buffer, { loop }) {
    const source = new AudioBufferSourceNode(this.context, { buffer, loop });
    const fader = new GainNode(this.context);
    source.connect(fader).connect(this.input);
    source.start();
    return () => {
      glide(fader.gain, 0, this.context);
      source.stop(this.context.currentTime + 3 * SWITCH_SECONDS);
    };
  }
}
