// The work belongs to the server. This tab sends it changes, and is told of everyone's.

/** @import { Table, View } from "../types.js" */

import { call, pause } from "./api.js";
import { firstView } from "./setup.js";
import { Signal } from "./signal.js";

const RETRY_MS = 1000;

export const work = new Signal(firstView);
/** How many of this tab's actions are on the way. */
export const waiting = new Signal(0);
export const isConnected = new Signal(true);

/** The request of this tab that led to the view, or null if the change came from elsewhere. */
export let cause = /** @type {Table | null} */ ({});

let queue = Promise.resolve();
let told = firstView; // The newest that the socket has brought.

/** @type {(view: View, request: Table | null) => void} */
function take(view, request) {
  if (view.revision <= work.value.revision) return;
  cause = request;
  work.value = view;
}

/**
 * An action that does not wait for those before it.
 * @type {(action: string, request?: Table, options?: RequestInit) => Promise<any>}
 */
export async function actNow(action, request = {}, options = {}) {
  const answer = await call(action, request, options);
  if (answer.view) take(answer.view, request);
  return answer;
}

/**
 * An action in its turn. A request that is a function is made once those before it are done.
 * @type {(action: string, request?: Table | (() => Table)) => Promise<any>}
 */
export function act(action, request = {}) {
  waiting.value++;
  const done = queue.then(() =>
    actNow(action, typeof request === "function" ? request() : request)
  );
  queue = done.catch(() => {}).then(() => void (--waiting.value || take(told, null)));
  return done;
}

/** Resolves once every change so far has been applied. */
export const settled = () => queue;

/**
 * One part of the work, as a signal that is set only when that part changes.
 * @template T
 * @param {(view: View) => T} part
 * @returns {Signal<T>}
 */
export function partOfWork(part) {
  const signal = new Signal(part(work.value));
  work.watchers.push(() => {
    const value = part(work.value);
    if (JSON.stringify(value) !== JSON.stringify(signal.value)) signal.value = value;
  });
  return signal;
}

/** A socket that closes is opened again. One that never opened means that the studio is gone. */
export function listen() {
  const socket = new WebSocket(new URL("views", location.href).href.replace(/^http/, "ws"));
  let wasOpen = false;
  socket.onmessage = ({ data }) => {
    wasOpen = true;
    told = JSON.parse(data);
    // While a change of its own is on the way, the answer to that comes first.
    if (!waiting.value) take(told, null);
    if (!isConnected.value) isConnected.value = true;
  };
  socket.onclose = async () => {
    isConnected.value = false;
    await pause(RETRY_MS);
    if (wasOpen) listen();
  };
}
