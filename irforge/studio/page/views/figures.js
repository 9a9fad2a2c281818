// The sound's main figures.

import { byId, element } from "../widgets/dom.js";
import { decibels, duration } from "../widgets/words.js";
import { drawing } from "./pictured.js";

drawing(({ decay_seconds, onset_seconds, c80_db, correlation, seconds, layout, isSketch }) => {
  const figures = {
    Decay: decay_seconds ? duration(decay_seconds) : "–",
    Onset: duration(onset_seconds),
    "Clarity (C80)": c80_db === null ? "–" : decibels(c80_db),
    Correlation: correlation === null ? "–" : (Math.round(100 * correlation) / 100 + 0).toFixed(2),
    Length: duration(seconds),
    Layout: layout,
  };
  const pairs = Object.entries(figures).map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", { "data-figure": name }, value))
  );
  byId("figures").classList.toggle("behind", Boolean(isSketch));
  byId("figures").replaceChildren(...pairs);
});
