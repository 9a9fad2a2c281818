// The part of a sound that the sample generator reads.

/** @import { Dial } from "../widgets/dial.js" */

import { call, Refusal } from "../state/api.js";
import { recipe } from "../state/recipe.js";
import { linear, logarithmic } from "../widgets/scale.js";
import { Waveform } from "../widgets/waveform.js";

/** @param {{name: string, dial?: Dial | null, update: () => void}[]} rows The generator's. */
export function sampleRegion(rows) {
  const waveform = new Waveform();
  let asked = "";

  /** Its sliders reach as far as the sound does, and no further. */
  function fitSliders() {
    const { seconds } = waveform.sound;
    const scales = {
      start_seconds: linear(0, 0.99 * seconds),
      duration_seconds: logarithmic(seconds / 100, Math.min(4 * seconds, 240)),
    };
    for (const [name, scale] of Object.entries(scales)) {
      const row = rows.find((each) => each.name === name);
      if (row?.dial) row.dial.scale = scale;
      row?.update();
    }
  }

  async function show() {
    const { path, source, start_seconds = 0, duration_seconds } = recipe.resolved.generator;
    waveform.show(start_seconds, duration_seconds);
    const name = path ?? source;
    if (!name || name === asked) return;
    asked = name;
    try {
      const sound = await call("waveform", { ...recipe.request, name });
      if (asked !== name) return;
      waveform.sound = sound;
      fitSliders();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      waveform.sound = { seconds: 1, peaks: [] }; // The render says what is wrong with it.
    }
    await show();
  }

  return { node: waveform.node, show };
}
