// Level over time and frequency, with a brush and a moving filter to draw on it.

/** @import { Pictures, Point } from "../types.js" */

import { recipe, stepWithId } from "../state/recipe.js";
import { hearsReference, reference } from "../state/reference.js";
import { Signal, watch } from "../state/signal.js";
import { pictures } from "../state/pictures.js";
import { Brush } from "../widgets/brush.js";
import { byId, element, showPressed } from "../widgets/dom.js";
import { Plot } from "../widgets/plot.js";
import { logarithmic, ticks } from "../widgets/scale.js";
import { decibels, duration, hertz, kilo } from "../widgets/words.js";
import { drawing, subjects, timeAxis } from "./pictured.js";
import { timedHandles } from "./timed.js";

const TOOLS = {
  Cut: "A brush that takes 18 dB away",
  Boost: "A brush that adds 9 dB",
  Filter: "A low-pass filter that moves along the tail",
};
const tool = new Signal("Cut");

const shown = () => (hearsReference.value && reference.value?.pictures) || pictures.value;

const redraw = drawing((own) => {
  const { image, spectrogram, seconds } = shown() ?? own;
  plot.begin(timeAxis(), logarithmic(40, 20000));
  plot.grid(ticks(plot.across.high, 9), [100, 300, 1000, 3000, 10000], { y: kilo });
  const { pen, box } = plot;
  const [bottom, top] = spectrogram.hz.map(plot.y);
  const share = Math.min(1, plot.across.high / seconds);
  pen.fillStyle = "#14161a";
  pen.fillRect(box.left, box.top, box.width, box.height);
  const width = plot.x(share * seconds) - box.left;
  pen.drawImage(image, 0, 0, share * image.width, image.height, box.left, top, width, bottom - top);
  const other = subjects().find(([each]) => each !== shown() && each.decay_seconds);
  byId("spectrogram-of").textContent = other
    ? `Dashes are the ${other[1]}'s decay`
    : tool.value === "Filter"
    ? "Click to add a point"
    : "Paint on it";
  if (other) drawDecay(...other);
  brush.node.hidden = tool.value === "Filter" || Boolean(recipe.problem);
  filter.node.hidden = tool.value !== "Filter";
  if (filter.node.hidden) return;
  filter.show([[0, 20000]]);
});

/** @type {(pictures: Pictures, side: string) => void} */
function drawDecay({ octaves, onset_seconds }, side) {
  plot.line(octaves.map(([hz, t30]) => [onset_seconds + (t30 ?? 0), t30 && hz]), side, {
    dashed: true,
  });
}

/** @param {Point} point */
function describe([time, hz]) {
  const subject = shown();
  if (!subject) return "";
  const { image: { width, height }, spectrogram: { shades, range_db, hz: ends }, seconds } =
    subject;
  const column = Math.floor(time / seconds * width);
  const row = Math.min(Math.floor((1 - logarithmic(...ends).along(hz)) * height), height - 1);
  const shade = column < width && row >= 0 ? atob(shades).charCodeAt(row * width + column) : 0;
  const level = shade ? decibels((shade / 255 - 1) * range_db) : `under -${range_db} dB`;
  return `${duration(time)}, ${hertz(hz)}, ${level}`;
}

const plot = new Plot(redraw, describe);
const brush = new Brush(plot, {
  painted: () => stepWithId("drawn-relief"),
  strokeDb: () => (tool.value === "Cut" ? -18 : 9),
  describe,
});
const filter = timedHandles(plot, "filter_envelope", {
  label: "Filter",
  describe: ([seconds, hz]) => `${duration(seconds)}, cutoff ${hertz(hz)}`,
  redraw,
});

for (const [name, title] of Object.entries(TOOLS)) {
  const button = element("button", { title, onclick: () => (tool.value = name) }, name);
  byId("tools").append(button);
  watch([tool], () => showPressed(button, tool.value === name));
}
tool.watchers.push(redraw);
byId("spectrogram").append(plot.node);
