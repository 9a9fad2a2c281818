// A knob or a slider, for the pointer, the wheel and the keys.

/** @import { Change } from "../types.js" */
/** @import { Scale } from "./scale.js" */

import { Grip } from "../state/gesture.js";
import { ARROWS, drag, element } from "./dom.js";
import { clamp } from "./scale.js";

const KNOB_TRAVEL_PX = 200;
const STEP = 0.01;
const FINE = 0.2; // With Shift.
/** @type {Record<string, number | undefined>} */
const LEAPS = { PageUp: 0.1, PageDown: -0.1, Home: -1, End: 1 };

export class Dial {
  #share = 0;
  #value = 0;
  grip = new Grip();

  /**
   * @param {"knob" | "slider"} look
   * @param {string} label
   * @param {Scale} scale
   * @param {(value: number) => Change} changeFor Called for each value that the hand passes.
   */
  constructor(look, label, scale, changeFor, unit = "") {
    this.scale = scale;
    this.changeFor = changeFor;
    this.unit = unit;
    const node = this.node = element("div", { className: look, role: "slider", tabIndex: 0 });
    node.setAttribute("aria-label", label);
    node.onpointerdown = (press) => press.button || this.#drag(press, look === "knob");
    node.onkeydown = (event) => {
      const [across, up] = ARROWS[event.key] ?? [0, 0];
      this.#nudge(event, LEAPS[event.key] ?? STEP * (across + up));
    };
    node.addEventListener("wheel", (event) => {
      // A list of sliders has to scroll past the pointer.
      if (look === "slider" && document.activeElement !== node) return;
      this.#nudge(event, STEP * clamp(-(event.deltaY || event.deltaX) / 50, -2, 2));
    }, { passive: false });
  }

  /** @param {number} value */
  show(value) {
    if (this.grip.isHeld) return;
    const { low, high, along } = this.scale;
    this.#set(along(clamp(value, low, high)), value);
  }

  /** @type {(share: number, value: number) => void} */
  #set(share, value) {
    [this.#share, this.#value] = [share, value];
    const { node, scale } = this;
    node.style.setProperty("--along", String(share));
    node.setAttribute("aria-valuemin", String(scale.low));
    node.setAttribute("aria-valuemax", String(scale.high));
    node.setAttribute("aria-valuenow", String(value));
    node.setAttribute("aria-valuetext", `${value} ${this.unit}`.trim());
  }

  /** @param {number} share */
  #moved(share) {
    this.#set(clamp(share, 0, 1), this.scale.at(clamp(share, 0, 1)));
    return this.changeFor(this.#value);
  }

  /** @type {(event: KeyboardEvent | WheelEvent, by: number) => void} */
  #nudge(event, by) {
    if (!by || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const step = event.shiftKey ? FINE * by : by;
    let share = this.#share + step;
    // A whole number has to move by at least one.
    while (share > 0 && share < 1 && this.scale.at(share) === this.#value) share += step;
    this.grip.gesture.nudge(this.#moved(share));
  }

  /** @type {(press: PointerEvent, isKnob: boolean) => void} */
  #drag(press, isKnob) {
    const { left, width } = this.node.getBoundingClientRect();
    const { gesture } = this.grip;
    let last = press;
    /** @param {PointerEvent} event */
    const move = (event) => {
      const [across, up] = [event.clientX - last.clientX, last.clientY - event.clientY];
      last = event;
      if (isKnob && !across && !up) return;
      const by = isKnob ? (across + up) / KNOB_TRAVEL_PX : across / width;
      const isRelative = isKnob || event.shiftKey;
      const relative = this.#share + (event.shiftKey ? FINE * by : by);
      gesture.move(this.#moved(isRelative ? relative : (event.clientX - left) / width));
    };
    this.node.focus({ preventScroll: true });
    drag(press, move, () => gesture.end());
    move(press);
  }
}
