// Where all of the page's sound comes together.

export const context = new AudioContext({ sampleRate: 48000, latencyHint: "balanced" });
export const output = new GainNode(context, { channelCount: 2, channelCountMode: "explicit" });

output.connect(context.destination);

export const loadPlayer = () => context.audioWorklet.addModule("audio/worklet.js");
