// The recipe in hand, in one of four slots. Its text is the truth; the server applies each change.

/** @import { Change, Problem, Slot, Sound, Table } from "../types.js" */

import { call } from "./api.js";
import { Signal } from "./signal.js";

export const SLOTS = 4;
const HISTORY = 100;

class Recipe {
  /** @type {(Slot | null)[]} */
  slots = Array(SLOTS).fill(null);
  active = 0;
  /** @type {Table} The last that could be read, as written. */
  tables = { generator: {}, chain: [], controls: {}, output: {} };
  /** @type {Table} The same with defaults filled in, and with units and notes as numbers. */
  resolved = this.tables;
  /** @type {Problem | null} */
  problem = null;
  /** @type {string[]} The keys of the last change. */
  touched = [];
  changed = new Signal(null);
  #queue = Promise.resolve();
  /** @type {unknown} */
  #gesture = null;

  get slot() {
    return /** @type {Slot} */ (this.slots[this.active]);
  }

  get now() {
    return this.slot.now;
  }

  /** What the server needs to render it. */
  get request() {
    return { text: this.now.text, bound: this.now.bound };
  }

  /**
   * Changes that share a `gesture`, such as one drag of a knob, are undone together.
   * @param {Change} change
   * @param {unknown} [gesture]
   */
  edit(change, gesture = null) {
    return this.#inTurn(() => this.#commit(this.now, change, gesture));
  }

  /**
   * @param {Partial<Sound> | (() => Promise<Partial<Sound>>)} next New fields, or how to get them.
   * @param {unknown} [gesture]
   */
  replace(next, gesture = null) {
    return this.#inTurn(async () => {
      const fields = typeof next === "function" ? await next() : next;
      await this.#commit({ ...this.now, ...fields }, {}, gesture);
    });
  }

  /**
   * An empty slot starts as a copy of the sound in hand.
   * @param {number} index
   */
  select(index) {
    return this.#inTurn(() => {
      const slot = this.slots[index] ??= { now: this.now, past: [], future: [] };
      return this.#show(slot.now, {}, () => ([this.active, this.#gesture] = [index, null]));
    });
  }

  undo = () => this.#travel("past", "future");
  redo = () => this.#travel("future", "past");

  /** Resolves once every change so far has been applied. */
  settled = () => this.#queue;

  /**
   * A new name, or a save. Neither is undone, so they reach back through the sound's history.
   * @param {Partial<Sound>} fields
   */
  relabel(fields) {
    const { slot, now: { name, saved } } = this;
    /** @param {Sound} each */
    const follow = (each) =>
      each.name === name && each.saved === saved ? { ...each, ...fields } : each;
    slot.now = follow(slot.now);
    [slot.past, slot.future] = [slot.past.map(follow), slot.future.map(follow)];
    this.changed.value = null;
  }

  /**
   * @param {"past" | "future"} from
   * @param {"past" | "future"} to
   */
  #travel(from, to) {
    return this.#inTurn(async () => {
      const { slot } = this;
      if (!slot[from].length) return;
      await this.#show(slot[from][slot[from].length - 1], {}, () => {
        slot[from].pop();
        slot[to].push(slot.now);
        this.#gesture = null;
      });
    });
  }

  /**
   * @param {Sound} next
   * @param {Change} change
   * @param {unknown} gesture
   */
  #commit(next, change, gesture) {
    return this.#show(next, change, (text) => {
      const { slot } = this;
      if (text === slot.now.text) return;
      if (gesture === null || gesture !== this.#gesture) {
        slot.past = [...slot.past, slot.now].slice(-HISTORY);
      }
      [slot.future, this.#gesture] = [[], gesture];
    });
  }

  /**
   * @param {Sound} next
   * @param {Change} change
   * @param {(text: string) => void} record Runs once the server has answered.
   */
  async #show(next, change, record) {
    const view = await call("edit", { text: next.text, bound: next.bound, ...change });
    record(view.text);
    this.slot.now = { ...next, text: view.text };
    this.tables = view.tables ?? this.tables;
    this.resolved = { chain: [], controls: {}, ...(view.resolved ?? this.tables) };
    this.problem = view.problem;
    this.touched = Object.keys({ ...change.values, ...change.typed });
    this.changed.value = null;
  }

  /** @param {() => Promise<void>} work */
  #inTurn(work) {
    const done = this.#queue.then(work);
    this.#queue = done.catch(() => {});
    return done;
  }
}

export const recipe = new Recipe();

/**
 * The step with this id, with its settings as numbers.
 * @type {(id: string) => Table | undefined}
 */
export const stepWithId = (id) =>
  recipe.resolved.chain.find((/** @type {Table} */ step) => step.id === id);
