// The recipe being worked on. Its text is the truth; the server applies each change to that.

import { call } from "./api.js";
import { recall, remember } from "./memory.js";

const HISTORY = 100;

class Recipe extends EventTarget {
  /** `bound` means that it is the file on which the studio was opened. */
  now = { text: "", name: "", bound: false };
  past = [];
  future = [];
  saved = "";
  tables = null;
  problem = null;
  #queue = Promise.resolve();
  #gesture = null;

  get request() {
    return { text: this.now.text, bound: this.now.bound };
  }

  start(first) {
    const kept = recall("recipe") ?? { now: first, saved: first.text };
    Object.assign(this, kept);
    return this.#inTurn(() => this.#show(this.now));
  }

  /** Changes that share a `gesture`, such as one drag of a slider, are undone together. */
  edit(change, gesture = null) {
    return this.#inTurn(() => this.#commit(this.now, change, gesture));
  }

  /** `next` is new fields for it, or a function that works them out from its request. */
  replace(next, gesture = null) {
    return this.#inTurn(async () => {
      const fields = next instanceof Function ? await next(this.request) : next;
      await this.#commit({ ...this.now, ...fields }, {}, gesture);
    });
  }

  undo = () => this.#travel(this.past, this.future);
  redo = () => this.#travel(this.future, this.past);

  /** Resolves once every change so far has been applied. */
  settled = () => this.#queue;

  update({ name = this.now.name, saved = this.saved }) {
    this.now = { ...this.now, name };
    this.saved = saved;
    this.#announce();
  }

  #travel(from, to) {
    return this.#inTurn(async () => {
      if (!from.length) return;
      to.push(this.now);
      this.#gesture = null;
      await this.#show(from.pop());
    });
  }

  async #commit(next, change, gesture) {
    const before = this.now;
    await this.#show(next, change, () => {
      if (this.now.text === before.text) return;
      if (gesture === null || gesture !== this.#gesture) {
        this.past = [...this.past, before].slice(-HISTORY);
      }
      this.future.length = 0;
      this.#gesture = gesture;
    });
  }

  async #show(next, change = {}, record = () => {}) {
    const view = await call("edit", { text: next.text, bound: next.bound, ...change });
    this.now = { ...next, text: view.text };
    this.tables = view.tables ?? this.tables;
    this.problem = view.problem;
    record();
    this.#announce();
  }

  #announce() {
    const { now, past, future, saved } = this;
    remember("recipe", { now, past, future, saved });
    this.dispatchEvent(new Event("change"));
  }

  #inTurn(work) {
    const done = this.#queue.then(work);
    this.#queue = done.catch(() => {});
    return done;
  }
}

export const recipe = new Recipe();
