// The output's peak level.

import { context, output } from "../audio/output.js";
import { byId } from "../widgets/dom.js";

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
let level = FLOOR_DB;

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
  meter.classList.toggle("clipping", level >= 0);
}, READING_MS);
