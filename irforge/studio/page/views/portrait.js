// The path of a chaotic system.

import { byId } from "../widgets/dom.js";
import { Plot } from "../widgets/plot.js";
import { linear } from "../widgets/scale.js";
import { pictures } from "../state/pictures.js";

function draw() {
  const portrait = pictures.value?.portrait;
  byId("attractor").hidden = !portrait;
  if (!portrait) return;
  const { x, y, names } = portrait;
  const [across, up] = [x, y].map((values) => linear(Math.min(...values), Math.max(...values)));
  plot.begin(across, up);
  plot.line(x.map((value, index) => [value, y[index]]), "recipe", { width: 0.4, alpha: 0.75 });
  byId("axes").textContent = names.every((name) => name.length < 3) ? names.join(", ") : "";
}

const plot = new Plot(draw, () => "", { left: 10, right: 10, top: 8, bottom: 10 });
/** @type {unknown} */
let drawn = null;

// Thousands of points are slow to draw, and most changes leave them as they are.
pictures.watchers.push(() => {
  const now = pictures.value?.portrait;
  if (now !== drawn) draw();
  drawn = now;
});
byId("attractor").append(plot.node);
