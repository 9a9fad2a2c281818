// The figures and pictures of the recipe (A), with the reference (B) laid over them.

import { byId, element } from "../widgets/dom.js";
import { colour, kilo, linear, logarithmic, Plot, ticks } from "../widgets/plot.js";

const sides = { a: null, b: null };
let heard = "a";

const each = () =>
  ["b", "a"].filter((side) => sides[side]).map((side) => [sides[side], colour(side), side]);
const longest = () => Math.max(...each().map(([{ seconds }]) => seconds));

export const duration = (seconds) =>
  seconds >= 0.1 ? `${seconds.toFixed(2)} s` : `${(1000 * seconds).toFixed(0)} ms`;

function drawFigures() {
  const { t30_seconds, onset_seconds, c80_db, correlation, seconds, layout } = sides.a;
  const figures = {
    Decay: t30_seconds === null ? "–" : duration(t30_seconds),
    Onset: duration(onset_seconds),
    Clarity: c80_db === null ? "–" : `${c80_db.toFixed(1)} dB`,
    Correlation: correlation === null ? "–" : (Math.round(100 * correlation) / 100 + 0).toFixed(2),
    Length: duration(seconds),
    Layout: layout,
  };
  const pair = ([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", { id: name.toLowerCase() }, value));
  byId("figures").replaceChildren(...Object.entries(figures).map(pair));
}

function drawEnvelope() {
  const plot = new Plot(byId("envelope"), linear(0, longest()), linear(-80, 3));
  plot.grid(ticks(longest(), 9), [0, -20, -40, -60, -80]);
  for (const [{ envelope_db, seconds }, stroke, side] of each()) {
    const points = envelope_db.map((
      db,
      index,
    ) => [((index + 0.5) * seconds) / envelope_db.length, db]);
    plot.line(points, stroke, { width: 1.2, fill: side === "a" });
  }
}

function drawSpectrogram() {
  const { image, spectrogram, seconds } = sides[heard] ?? sides.a;
  const plot = new Plot(byId("spectrogram"), linear(0, longest()), logarithmic(40, 20000));
  plot.grid(ticks(longest(), 9), [100, 300, 1000, 3000, 10000], { yLabel: kilo });
  plot.pen.fillStyle = "#14161a";
  plot.pen.fillRect(...plot.box);
  const [bottom, top] = spectrogram.hz.map(plot.y);
  plot.pen.drawImage(image, plot.x(0), top, plot.x(seconds) - plot.x(0), bottom - top);
  const other = sides.b && (heard === "a" ? "b" : "a");
  byId("spectrogram-of").textContent = other
    ? `of ${heard.toUpperCase()}; the dashes are ${other.toUpperCase()}'s decay time`
    : "Hz over seconds";
  if (!other) return;
  const { octaves, onset_seconds } = sides[other];
  const edge = octaves.map(([hz, t30]) => [onset_seconds + t30, t30 === null ? null : hz]);
  plot.line(edge, colour(other), { dash: [4, 3] });
}

function drawOctaves() {
  const high = Math.max(...each().flatMap(([{ octaves }]) => octaves.map(([, t30]) => t30 ?? 0)));
  const plot = new Plot(byId("octaves"), logarithmic(50, 20000), linear(0, 1.2 * high || 1));
  if (!high) return plot.note(`None: it is ${sides.a.kind}`);
  plot.grid([63, 250, 1000, 4000, 16000], ticks(1.2 * high, 5), { xLabel: kilo });
  for (const [{ octaves }, stroke] of each()) plot.line(octaves, stroke, { dots: true });
}

function drawTone() {
  const plot = new Plot(byId("tone"), logarithmic(20, 20000), linear(-36, 18));
  plot.grid([100, 1000, 10000], [12, 0, -12, -24, -36], { xLabel: kilo });
  for (const [{ tone }, stroke] of each()) plot.line(tone, stroke);
}

function drawPortrait() {
  const { x, y, names } = sides.a.portrait;
  const [across, up] = [x, y].map((values) => linear(Math.min(...values), Math.max(...values)));
  const plot = new Plot(byId("portrait"), across, up, { left: 10, right: 10, top: 8, bottom: 10 });
  plot.line(x.map((value, index) => [value, y[index]]), colour("a"), { width: 0.4, alpha: 0.75 });
  byId("axes").textContent = names.every((name) => name.length < 3) ? names.join(", ") : "";
}

function draw() {
  if (!sides.a) return;
  byId("attractor").hidden = !sides.a.portrait;
  drawFigures();
  drawEnvelope();
  drawSpectrogram();
  drawOctaves();
  drawTone();
  if (sides.a.portrait) drawPortrait();
}

export function showPictures(side, pictures) {
  sides[side] = pictures &&
    { ...pictures, image: element("img", { src: pictures.spectrogram.image, onload: draw }) };
  draw();
}

export function showSide(side) {
  heard = side;
  draw();
}

new ResizeObserver(draw).observe(document.querySelector("main"));
