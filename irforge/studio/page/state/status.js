// What the page has to say.

import { Refusal } from "./api.js";
import { Signal } from "./signal.js";

export const status = new Signal({ text: "", level: "note" });

/** The page's own last exception, until it is dismissed. */
export const exception = new Signal("");

/** @param {unknown} error */
function showException(error) {
  const text =
    `Part of this page hit a fault (${error}). Your work is safe: reload if it is stuck.`;
  if (error instanceof Refusal) say(error.message, "error");
  else if (text !== exception.value) exception.value = text;
}

addEventListener("error", ({ error }) => error && showException(error));
addEventListener("unhandledrejection", ({ reason }) => showException(reason));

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
