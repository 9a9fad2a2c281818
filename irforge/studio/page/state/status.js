// What the page has to say.

import { Refusal } from "./api.js";
import { Signal } from "./signal.js";

export const status = new Signal({ text: "", level: "note" });

/** @param {string} text */
export function say(text, level = "note") {
  status.value = { text, level };
}

/** @param {string[]} warnings */
export function sayWarnings(warnings, note = "") {
  say([note, ...warnings].join(" ").trim(), warnings.length ? "warning" : "note");
}

/**
 * An action whose refusals are shown, not thrown.
 * @template {unknown[]} Given
 * @param {(...given: Given) => unknown} action
 * @returns {(...given: Given) => Promise<void>}
 */
export const reporting = (action) => async (...given) => {
  try {
    await action(...given);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    say(error.message, "error");
  }
};
