// The points of a curve on a plot, to drag or to move with the keys.

/** @import { Change, Point } from "../types.js" */
/** @import { Plot } from "./plot.js" */

import { Grip } from "../state/gesture.js";
import { ARROWS, drag, element } from "./dom.js";
import { clamp } from "./scale.js";

const STEP = 0.02;
const GAP = 0.01; // Between neighbours, which may not meet.

/**
 * @typedef {object} Options
 * @property {string} label
 * @property {(point: Point) => string} describe
 * @property {(points: Point[]) => Change} changeFor
 * @property {() => void} redraw
 * @property {boolean} [isFixed] Whether they only move up and down, and none is added or removed.
 */

export class Handles {
  /** @type {Point[]} */
  points = [];
  grip = new Grip();
  node = element("div", { className: "handles" });

  /**
   * @param {Plot} plot
   * @param {Options} options
   */
  constructor(plot, options) {
    this.plot = plot;
    this.options = options;
    plot.node.append(this.node);
    this.node.onpointerdown = (press) => press.button || this.#press(press);
    this.node.ondblclick = (event) => this.#remove(this.#indexOf(event));
    this.node.onkeydown = (event) => this.#key(event);
  }

  /**
   * Draws the curve, as the hand has it if that is on it.
   * @param {Point[]} points
   */
  show(points) {
    if (!this.grip.isHeld) this.points = points;
    const { node, plot, options: { label, describe, isFixed } } = this;
    while (node.children.length > this.points.length) node.lastChild?.remove();
    this.points.forEach(([x, y], index) => {
      const handle = /** @type {HTMLElement} */ (
        node.children[index] ?? node.appendChild(element("div", { role: "slider", tabIndex: 0 }))
      );
      handle.style.left = `${plot.x(clamp(x, plot.across.low, plot.across.high))}px`;
      handle.style.top = `${plot.y(clamp(y, plot.up.low, plot.up.high))}px`;
      handle.setAttribute("aria-label", `${label}, point ${index + 1}`);
      handle.setAttribute("aria-valuenow", String(y));
      handle.setAttribute("aria-valuetext", describe([x, y]));
    });
    if (isFixed || !this.points.length) return;
    const [first, last] = [this.points[0], this.points[this.points.length - 1]];
    /** @type {Point[]} */
    const held = [[plot.across.low, first[1]], ...this.points, [plot.across.high, last[1]]];
    plot.line(held, "ink", { width: 1, alpha: 0.6 });
  }

  /** @param {Event} event */
  #indexOf({ target }) {
    return [...this.node.children].indexOf(/** @type {Element} */ (target));
  }

  /** @type {(points: Point[], how: "move" | "nudge", focus: number) => void} */
  #send(points, how, focus) {
    this.grip.gesture[how](this.options.changeFor(points));
    this.points = points;
    this.options.redraw();
    /** @type {HTMLElement | undefined} */ (this.node.children[focus])?.focus({
      preventScroll: true,
    });
    this.plot.read(this.options.describe(points[focus]));
  }

  /** @type {(index: number, to: Point) => Point[]} */
  #with(index, [x, y]) {
    const { points, plot: { across } } = this;
    const [before, after] = [points[index - 1], points[index + 1]];
    const low = before ? across.at(across.along(before[0]) + GAP) : across.low;
    const high = after ? across.at(across.along(after[0]) - GAP) : across.high;
    const stays = this.options.isFixed || low > high;
    return points.with(index, [stays ? points[index][0] : clamp(x, low, high), y]);
  }

  /** @param {PointerEvent} press */
  #press(press) {
    const { plot, points } = this;
    const point = plot.pointAt(press);
    let index = this.#indexOf(press);
    if (index < 0 && points.length) {
      const gaps = points.map(([x]) =>
        Math.abs(plot.across.along(x) - plot.across.along(point[0]))
      );
      const isNew = !this.options.isFixed && Math.min(...gaps) > GAP;
      index = isNew ? points.filter(([x]) => x < point[0]).length : gaps.indexOf(Math.min(...gaps));
      this.#send(
        isNew ? points.toSpliced(index, 0, point) : this.#with(index, point),
        "move",
        index,
      );
    }
    if (index < 0) return;
    /** @type {HTMLElement} */ (this.node.children[index]).focus({ preventScroll: true });
    /** @param {PointerEvent} event */
    const move = (event) => this.#send(this.#with(index, plot.pointAt(event)), "move", index);
    drag(press, move, () => this.grip.isHeld && this.grip.gesture.end());
  }

  /** @param {number} index */
  #remove(index) {
    if (index < 0 || this.options.isFixed || this.points.length < 2) return;
    this.#send(this.points.toSpliced(index, 1), "nudge", Math.max(0, index - 1));
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const [{ across, up }, index, way] = [this.plot, this.#indexOf(event), ARROWS[event.key]];
    const [x, y] = this.points[index];
    if (way) {
      const step = event.shiftKey ? STEP / 4 : STEP;
      const to = way[0] ? across.at(across.along(x) + step * way[0]) : x;
      const level = way[1] ? up.at(up.along(y) + step * way[1]) : y;
      this.#send(this.#with(index, [to, level]), "nudge", index);
    } else if (["Delete", "Backspace"].includes(event.key)) {
      this.#remove(index);
    } else if (event.key === "Enter" && !this.options.isFixed) {
      const [nextX, nextY] = this.points[index + 1] ?? [across.high, y];
      const between = across.at((across.along(x) + across.along(nextX)) / 2);
      const level = up.at((up.along(y) + up.along(nextY)) / 2);
      if (between <= x || between >= nextX) return;
      this.#send(this.points.toSpliced(index + 1, 0, [between, level]), "nudge", index + 1);
    } else return;
    event.preventDefault();
  }
}
