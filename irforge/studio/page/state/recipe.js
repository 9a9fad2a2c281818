// The sound in the slot that is in front. Its text is the truth; the server applies each change.

/** @import { Change, Problem, Slot, Table } from "../types.js" */

import { Signal } from "./signal.js";
import { sayWarnings } from "./status.js";
import { act, cause, partOfWork, work } from "./work.js";

const NO_TABLES = { generator: {}, chain: [], controls: {}, output: {} };

class Recipe {
  /** @type {Table} The last that could be read, as written. */
  tables = NO_TABLES;
  /** @type {Table} The same with defaults filled in, and with units and notes as numbers. */
  resolved = NO_TABLES;
  /** @type {Problem | null} */
  problem = null;
  /** @type {string[]} The keys of the last change. */
  touched = [];
  changed = new Signal(null);
  #shown = "";

  get slot() {
    return /** @type {Slot} */ (work.value.slots[work.value.active]);
  }

  get text() {
    return work.value.recipe.text;
  }

  /** What the server needs to render it. */
  get request() {
    return { text: this.text, folder: work.value.recipe.folder };
  }

  /**
   * A change to whichever sound is in hand once the changes before it are done.
   * @param {Change} change
   */
  async edit({ action = "set_values", ...fields }) {
    const answer = await act(action, () => ({ document: this.slot.document, ...fields }));
    if (answer.warnings.length) sayWarnings(answer.warnings);
    return answer;
  }

  /** @param {number} slot An empty one starts as a copy of the sound in hand. */
  select = (slot) => act("select_slot", { slot });
  undo = () => this.edit({ action: "undo" });
  redo = () => this.edit({ action: "redo" });

  show() {
    const { tables, resolved, problem } = work.value.recipe;
    this.tables = tables ?? (this.#shown === this.slot.document ? this.tables : NO_TABLES);
    this.resolved = { ...NO_TABLES, ...(resolved ?? this.tables) };
    this.problem = problem;
    this.touched = Object.keys({ ...cause?.values, ...cause?.typed });
    this.#shown = this.slot.document;
    this.changed.value = null;
  }
}

export const recipe = new Recipe();

partOfWork(({ slots, active, recipe: { text, folder } }) => [slots, active, text, folder])
  .watchers.push(() => recipe.show());

/**
 * The step with this id, with its settings as numbers.
 * @type {(id: string) => Table | undefined}
 */
export const stepWithId = (id) =>
  recipe.resolved.chain.find((/** @type {Table} */ step) => step.id === id);
