// A brush over time and frequency. It paints the table of a relief step.

/** @import { Point, Table } from "../types.js" */
/** @import { Plot } from "./plot.js" */

import { Grip } from "../state/gesture.js";
import { ARROWS, drag, element } from "./dom.js";
import { clamp, interpolated, significant } from "./scale.js";

// Two thirds of an octave apart: any finer, and the step would need twice the bands.
const ROWS_HZ = [40, 63, 100, 160, 250, 400, 630, 1000, 1600, 2500, 4000, 6300, 10000, 16000];
const COLUMNS = 21;
const RADIUS = { across: 0.09, up: 0.16 }; // Of the picture.
const RANGE_DB = [-60, 36];
const KEY_STEP = 0.04;

/**
 * @typedef {object} Options
 * @property {() => Table | undefined} painted The step as it is.
 * @property {() => number} strokeDb What one stroke adds.
 * @property {(point: Point) => string} describe
 */

export class Brush {
  #grip = new Grip();
  /** @type {Point} From 0 to 1 each way. */
  #place = [0.3, 0.5];
  #ring = element("div", { className: "ring" });
  node = element("div", {
    className: "brush",
    role: "application",
    tabIndex: 0,
    "aria-label": "Brush. The arrow keys move it, and Enter paints.",
  }, this.#ring);

  /**
   * @param {Plot} plot
   * @param {Options} options
   */
  constructor(plot, options) {
    this.plot = plot;
    this.options = options;
    plot.node.append(this.node);
    this.node.onpointermove = (event) => this.#moveTo(this.#placeOf(event));
    this.node.onfocus = () => this.#moveTo(this.#place);
    this.node.onpointerdown = (press) => press.button || this.#press(press);
    this.node.onkeydown = (event) => this.#key(event);
  }

  /** @type {(event: PointerEvent) => Point} */
  #placeOf(event) {
    const [seconds, hz] = this.plot.pointAt(event);
    return [this.plot.across.along(seconds), this.plot.up.along(hz)];
  }

  /** @param {Point} place */
  #moveTo([x, y]) {
    const { box } = this.plot;
    this.#place = [x, y];
    Object.assign(this.#ring.style, {
      left: `${box.left + x * box.width}px`,
      top: `${box.top + (1 - y) * box.height}px`,
      width: `${RADIUS.across * box.width}px`,
      height: `${RADIUS.up * box.height}px`,
    });
  }

  /** The step's own times, unless the picture has become much longer or shorter than they reach. */
  #times() {
    const [own, end] = [this.options.painted()?.times_seconds, this.plot.across.high];
    const reach = own?.at(-1) / end;
    if (reach > 0.9 && reach < 1.6) return /** @type {number[]} */ (own);
    return Array.from({ length: COLUMNS }, (_, index) => significant(index * end / (COLUMNS - 1)));
  }

  /** Returns a function that adds a dab. Dabs of one stroke do not build up where they overlap. */
  #stroke() {
    const [{ across, up }, step, times] = [this.plot, this.options.painted(), this.#times()];
    const strokeDb = this.options.strokeDb();
    const rows = new Map(
      Object.entries(step?.gains_db ?? {}).map(([hz, row]) => [Number(hz), row]),
    );
    const before = ROWS_HZ.map((hz) => {
      /** @type {Point[] | undefined} */
      const points = rows.get(hz)?.map((/** @type {number} */ db, /** @type {number} */ index) => [
        step?.times_seconds[index],
        db,
      ]);
      return times.map((seconds) => points ? interpolated(points, seconds) : 0);
    });
    const cover = ROWS_HZ.map(() => times.map(() => 0));
    return (/** @type {Point} */ [x, y]) => {
      const gains = ROWS_HZ.map((hz, row) =>
        times.map((seconds, column) => {
          const far = Math.hypot(
            (across.along(seconds) - x) / RADIUS.across,
            (up.along(hz) - y) / RADIUS.up,
          );
          const share = Math.cos(Math.min(far, 1) * Math.PI / 2) ** 2;
          cover[row][column] = Math.max(cover[row][column], share);
          const db = before[row][column] + strokeDb * cover[row][column];
          return Math.round(clamp(db, RANGE_DB[0], RANGE_DB[1])) + 0;
        })
      );
      const gains_db = Object.fromEntries(ROWS_HZ.map((hz, row) => [hz, gains[row]]));
      return { action: "draw", kind: "relief", settings: { times_seconds: times, gains_db } };
    };
  }

  /** @param {PointerEvent} press */
  #press(press) {
    const [dab, { gesture }] = [this.#stroke(), this.#grip];
    let [x, y] = this.#placeOf(press);
    /** @param {PointerEvent} event */
    const move = (event) => {
      const [toX, toY] = this.#placeOf(event);
      const count = Math.ceil(50 * Math.hypot(toX - x, toY - y)); // A quick hand leaves no gaps.
      for (let n = 1; n < count; n++) dab([x + (toX - x) * n / count, y + (toY - y) * n / count]);
      gesture.move(dab([x, y] = [toX, toY]));
    };
    drag(press, move, () => gesture.end());
    move(press);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const [way, [x, y], { across, up }] = [ARROWS[event.key], this.#place, this.plot];
    if (way) {
      this.#moveTo([clamp(x + KEY_STEP * way[0], 0, 1), clamp(y + KEY_STEP * way[1], 0, 1)]);
      this.plot.read(this.options.describe([across.at(this.#place[0]), up.at(this.#place[1])]));
    } else if (event.key === "Enter") {
      const { gesture } = this.#grip;
      gesture.move(this.#stroke()(this.#place));
      gesture.end();
    } else return;
    event.preventDefault();
  }
}
