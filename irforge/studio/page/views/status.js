// The line at the foot of the page.

import { Refusal } from "../state/api.js";
import { byId } from "../widgets/dom.js";

export function say(text, level = "note") {
  byId("status").textContent = text;
  byId("status").dataset.level = level;
}

export function sayWarnings(warnings, otherwise = "") {
  say(warnings.join(" ") || otherwise, warnings.length ? "warning" : "note");
}

/** An action whose refusals are shown, not thrown. */
export const reporting = (action) => async (...given) => {
  try {
    return await action(...given);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    say(error.message, "error");
  }
};

/** Keeps a button from being pressed again, and says why, until its work is done. */
export async function whileBusy(button, label, work) {
  const { textContent } = button;
  Object.assign(button, { textContent: label, disabled: true });
  try {
    return await work();
  } finally {
    Object.assign(button, { textContent, disabled: false });
  }
}
