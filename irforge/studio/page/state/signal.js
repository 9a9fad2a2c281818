// A value that tells whoever is watching when it is set.

/** @template T */
export class Signal {
  #value;
  /** @type {(() => void)[]} */
  watchers = [];

  /** @param {T} value */
  constructor(value) {
    this.#value = value;
  }

  get value() {
    return this.#value;
  }

  set value(value) {
    this.#value = value;
    for (const watcher of this.watchers) runAlone(watcher);
  }
}

/**
 * Runs `show` now, and again whenever one of the signals is set.
 * @param {Signal<any>[]} signals
 * @param {() => void} show
 */
export function watch(signals, show) {
  for (const signal of signals) signal.watchers.push(show);
  runAlone(show);
}

/**
 * One watcher's exception is shown, and does not stop the others.
 * @param {() => void} watcher
 */
function runAlone(watcher) {
  try {
    watcher();
  } catch (error) {
    reportError(error);
  }
}
