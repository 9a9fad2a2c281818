// What outlasts a restart. The server keeps it, since the page's address changes each time.

import { call, coalescing, pause } from "./api.js";
import { setup } from "./setup.js";
import { Signal } from "./signal.js";
import { reporting } from "./status.js";

const PAUSE_MS = 250; // So that the sound is rendered first.

const store = coalescing(reporting(async () => {
  await pause(PAUSE_MS);
  await call("remember", { work: setup.work });
}));

/** @type {(name: string, value: unknown) => void} */
export function remember(name, value) {
  if (JSON.stringify(value) === JSON.stringify(setup.work[name])) return;
  setup.work[name] = structuredClone(value);
  store();
}

/**
 * A signal that starts as it was left.
 * @template T
 * @param {string} name
 * @param {T} usual
 * @returns {Signal<T>}
 */
export function remembered(name, usual) {
  const signal = new Signal(setup.work[name] ?? usual);
  signal.watchers.push(() => remember(name, signal.value));
  return signal;
}
