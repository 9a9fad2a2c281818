// Axes and lines on a canvas, and a read-out of what lies under the pointer.

/** @import { Point } from "../types.js" */
/** @import { Scale } from "./scale.js" */
/** @import { Format } from "./words.js" */

import { element } from "./dom.js";
import { linear } from "./scale.js";

const style = getComputedStyle(document.documentElement);

/** @type {Record<string, string>} Asking again would make the browser work out the page's styles. */
const colours = {};

/** @param {string} name */
export const colour = (name) => colours[name] ??= style.getPropertyValue(`--${name}`);

export class Plot {
  across = linear(0, 1);
  up = linear(0, 1);
  box = { left: 0, top: 0, width: 1, height: 1 };
  #size = { width: 0, height: 0 };
  #canvas = element("canvas", { "aria-hidden": true });
  #readout = element("span", { className: "readout", "aria-hidden": true });
  node = element("div", { className: "plot" }, this.#canvas, this.#readout);
  pen = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext("2d"));

  /**
   * @param {() => void} draw Called when its size changes.
   * @param {(point: Point) => string} describe
   */
  constructor(draw, describe, margins = { left: 34, right: 12, top: 10, bottom: 20 }) {
    this.margins = margins;
    new ResizeObserver(([{ contentRect: { width, height } }]) => {
      this.#size = { width, height };
      this.#canvas.width = width * devicePixelRatio;
      this.#canvas.height = height * devicePixelRatio;
      draw();
    }).observe(this.node);
    this.node.onpointermove = (event) => this.read(describe(this.pointAt(event)));
    this.node.onpointerleave = () => this.read("");
  }

  /** @param {string} text */
  read(text) {
    this.#readout.textContent = text;
  }

  /**
   * Wipes it, ready to draw on these axes.
   * @type {(across: Scale, up: Scale) => void}
   */
  begin(across, up) {
    const { width, height } = this.#size;
    const { left, right, top, bottom } = this.margins;
    [this.across, this.up] = [across, up];
    this.pen.reset();
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = "10.5px system-ui, sans-serif";
    this.box = {
      left,
      top,
      width: width - left - right,
      height: height - top - bottom,
    };
  }

  /** @param {number} value */
  x = (value) => this.box.left + this.across.along(value) * this.box.width;

  /** @param {number} value */
  y = (value) => this.box.top + (1 - this.up.along(value)) * this.box.height;

  /** @type {(event: {clientX: number, clientY: number}) => Point} */
  pointAt({ clientX, clientY }) {
    const [{ x, y }, { left, top, width, height }] = [this.node.getBoundingClientRect(), this.box];
    return [
      this.across.at((clientX - x - left) / width),
      this.up.at(1 - (clientY - y - top) / height),
    ];
  }

  /** @type {(xs: number[], ys: number[], labels?: {x?: Format, y?: Format}) => void} */
  grid(xs, ys, { x: xLabel = String, y: yLabel = String } = {}) {
    const { pen, box: { left, top, width, height } } = this;
    pen.fillStyle = colour("line");
    for (const value of xs) pen.fillRect(Math.round(this.x(value)), top, 1, height);
    for (const value of ys) pen.fillRect(left, Math.round(this.y(value)), width, 1);
    Object.assign(pen, { fillStyle: colour("dim"), textAlign: "center", textBaseline: "middle" });
    for (const value of xs) pen.fillText(xLabel(value), this.x(value), top + height + 11);
    pen.textAlign = "right";
    for (const value of ys) pen.fillText(yLabel(value), left - 7, this.y(value));
  }

  /**
   * @param {[number, number | null][]} points One whose y is null leaves a gap.
   * @param {string} name A colour's.
   */
  line(points, name, { width = 1.5, fill = false, dots = false, dashed = false, alpha = 1 } = {}) {
    const { pen, box } = this;
    const [path, spots] = [new Path2D(), new Path2D()];
    points.forEach(([x, y], index) => {
      if (y === null) return;
      path[index && points[index - 1][1] !== null ? "lineTo" : "moveTo"](this.x(x), this.y(y));
      if (!dots) return;
      spots.moveTo(this.x(x), this.y(y));
      spots.arc(this.x(x), this.y(y), 2.5, 0, 2 * Math.PI);
    });
    pen.save();
    pen.beginPath();
    pen.rect(box.left, box.top - 1, box.width, box.height + 2);
    pen.clip();
    pen.strokeStyle = pen.fillStyle = colour(name);
    Object.assign(pen, { lineWidth: width, lineJoin: "round", globalAlpha: alpha });
    pen.setLineDash(dashed ? [4, 3] : []);
    pen.stroke(path);
    pen.fill(spots);
    if (fill) {
      for (const [x] of [points[points.length - 1], points[0]]) {
        path.lineTo(this.x(x), box.top + box.height + 2);
      }
      pen.globalAlpha = 0.13;
      pen.fill(path);
    }
    pen.restore();
  }

  /** @param {string} text */
  note(text) {
    const { pen, box: { left, top, width, height } } = this;
    Object.assign(pen, { fillStyle: colour("dim"), textAlign: "center" });
    pen.fillText(text, left + width / 2, top + height / 2, width);
  }
}
