// A sample's waveform, with the region that is read. A drag marks a new one, or moves an edge.

/** @import { Point } from "../types.js" */

import { Grip } from "../state/gesture.js";
import { drag } from "./dom.js";
import { colour, Plot } from "./plot.js";
import { linear, significant, ticks } from "./scale.js";
import { duration } from "./words.js";

const EDGE_PX = 6;
const SHORTEST = 0.01; // Of the whole.
const MARGINS = { left: 6, right: 10, top: 4, bottom: 20 };

export class Waveform {
  sound = { seconds: 1, peaks: /** @type {number[]} */ ([]) };
  /** @type {Point} */
  #region = [0, 1];
  #grip = new Grip();
  #plot = new Plot(() => this.#draw(), ([seconds]) => duration(seconds), MARGINS);
  node = this.#plot.node;

  constructor() {
    this.node.classList.add("waveform");
    this.node.onpointerdown = (press) => press.button || this.#press(press);
  }

  /** @type {(start: number, seconds: number | undefined) => void} */
  show(start, seconds) {
    if (!this.#grip.isHeld) this.#region = [start, seconds ? start + seconds : this.sound.seconds];
    this.#draw();
  }

  #draw() {
    const [plot, { seconds, peaks }, [start, end]] = [this.#plot, this.sound, this.#region];
    plot.begin(linear(0, seconds), linear(-1, 1));
    plot.grid(ticks(seconds, 6), []);
    const { pen, box } = plot;
    peaks.forEach((peak, index) => {
      const time = (index + 0.5) * seconds / peaks.length;
      pen.fillStyle = colour(time >= start && time <= end ? "recipe" : "dim");
      pen.fillRect(plot.x(time), plot.y(peak) - 0.5, 1, peak * box.height + 1);
    });
    pen.fillStyle = colour("ink");
    for (const edge of [start, end]) pen.fillRect(plot.x(edge) - 1, box.top, 2, box.height);
  }

  /** @param {PointerEvent} press */
  #press(press) {
    const [plot, { gesture }] = [this.#plot, this.#grip];
    const [time] = plot.pointAt(press);
    const edge = this.#region.findIndex((each) => Math.abs(plot.x(each) - plot.x(time)) < EDGE_PX);
    const anchor = edge < 0 ? time : this.#region[1 - edge];
    /** @param {PointerEvent} event */
    const move = (event) => {
      const [to] = plot.pointAt(event);
      const [start, seconds] = [Math.min(anchor, to), significant(Math.abs(to - anchor), 4)];
      if (seconds < SHORTEST * this.sound.seconds) return;
      gesture.move({
        values: { "generator.start_seconds": start, "generator.duration_seconds": seconds },
      });
      this.#region = [start, start + seconds];
      this.#draw();
    };
    drag(press, move, () => gesture.end());
  }
}
