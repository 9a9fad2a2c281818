// The output's volume, and its peak level.

import { context, output } from "../audio/output.js";
import { say } from "../state/status.js";
import { byId, inputById } from "../widgets/dom.js";

const READING_MS = 40;
const FALL_DB = 1.2; // At each reading.
const FLOOR_DB = -60;

// One for each side, since an analyser mixes what it is given to mono.
const sides = output.connect(new ChannelSplitterNode(context, { numberOfOutputs: 2 }));
const analysers = [0, 1].map((side) => {
  const analyser = new AnalyserNode(context);
  sides.connect(analyser, side);
  return analyser;
});
const [meter, bar, block] = [byId("meter"), byId("level"), new Float32Array(2048)];
const volume = inputById("volume");
let [level, hasClipped] = [FLOOR_DB, false];

volume.oninput = () => {
  output.gain.setTargetAtTime(10 ** (volume.valueAsNumber / 20), context.currentTime, 0.01);
  say(`Volume ${volume.value} dB. It changes only what you hear.`);
};
volume.value = "0"; // Firefox would put back the last page's.

setInterval(() => {
  let peak = 1e-6;
  for (const analyser of analysers) {
    analyser.getFloatTimeDomainData(block);
    for (const sample of block) peak = Math.max(peak, Math.abs(sample));
  }
  const before = level;
  level = Math.max(20 * Math.log10(peak), level - FALL_DB, FLOOR_DB);
  if (level === before) return;
  bar.style.scale = `${Math.min(1 - level / FLOOR_DB, 1)} 1`; // Which needs no new layout.
  meter.ariaValueNow = level.toFixed(0);
  meter.classList.toggle("clipping", level > 0);
  if (level <= 0 || hasClipped) return;
  hasClipped = true;
  say("The output is clipping. Turn the volume down, beside the meter.", "warning");
}, READING_MS);
