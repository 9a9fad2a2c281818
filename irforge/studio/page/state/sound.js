// Keeps what is heard in step with the recipe. Only the newest change counts.
//
// During a gesture each render is a quick sketch, and runs to its end before the next begins.
// Any other change, and a gesture's last, takes the place of the render that is under way.

/** @import { Problem } from "../types.js" */

import { audioBuffer, call, newId, pause, Refusal } from "./api.js";
import { recipe } from "./recipe.js";
import { Signal } from "./signal.js";
import { say, sayWarnings, status } from "./status.js";
import { cause } from "./work.js";

// A drag in another tab is not followed move by move, which would slow that tab down.
const ELSEWHERE_MS = 150;
const tab = newId();

/** The gesture that is under way. */
export const hand = new Signal(/** @type {object | null} */ (null));

/** `source` stands for its generator. */
export const ir = new Signal(
  /** @type {{name: string, buffer: AudioBuffer, mix: number, source: string} | null} */ (null),
);
export const fault = new Signal(/** @type {Problem | null} */ (null));
export const isRendering = new Signal(false);

/** @typedef {{request: string, isRough: boolean, isDone: boolean}} Job */

/** @type {Job} The newest. `isRough` is what was asked for, and then what came. */
let job = { request: "", isRough: false, isDone: true };
let rendering = Promise.resolve();
let warned = "";
let owner = ""; // The document whose sound `ir` is.

/** Resolves once the newest change can be heard. */
export const heard = () => rendering;

/**
 * @param {string[]} warnings
 * @param {boolean} isNews Whether the status line has spoken since the change, and so of it.
 */
function sayOnly(warnings, isNews) {
  const { text, level } = status.value;
  const unsaid = warnings.filter((each) => !text.includes(each));
  if (isNews && level !== "error" && unsaid.length) sayWarnings(unsaid, text);
  else if (unsaid.length) sayWarnings(warnings);
  else if (!warnings.length && text === warned) say("");
  warned = warnings.length ? status.value.text : "";
}

/** @param {Job} own */
async function render(own) {
  const source = JSON.stringify([recipe.resolved.seed, recipe.resolved.generator]);
  const [said, { request, touched, slot }] = [status.value, recipe];
  if (!cause && !hand.value) await pause(ELSEWHERE_MS);
  if (own !== job) return;
  const answer = await call("render", { ...request, tab, touched, sketch: own.isRough })
    .catch((error) => error instanceof Refusal ? error : Promise.reject(error));
  if (own !== job) return;
  Object.assign(own, { isDone: true, isRough: Boolean(answer.is_rough) });
  if (answer.superseded) own.request = ""; // By an older request, which arrived later.
  follow(); // First, so that the server works while the browser takes in this IR.
  if (answer instanceof Refusal) {
    if (own === job) fault.value = { error: answer.message, key: answer.key };
  } else if (!answer.superseded) {
    owner = own === job ? recipe.slot.document : slot.document;
    ir.value = { name: answer.name, buffer: audioBuffer(answer), mix: answer.mix, source };
    document.body.dataset.playing = answer.name;
    sayOnly(answer.warnings, status.value !== said && status.value.text !== warned);
  }
  isRendering.value = !job.isDone;
}

function follow() {
  const [request, isRough] = [JSON.stringify(recipe.request), hand.value !== null];
  if (recipe.problem || (isRough && !job.isDone)) return;
  // A sketch of the right recipe is let finish, since it will be heard sooner.
  if (request === job.request && (isRough || !job.isRough || !job.isDone)) return;
  job = { request, isRough, isDone: false };
  rendering = render(job);
  isRendering.value = true;
  if (fault.value) fault.value = null;
}

/** A sound with a mistake keeps its last good IR, but must not pass another's off as its own. */
function disown() {
  if (!ir.value || owner === recipe.slot.document) return;
  if (recipe.problem || fault.value) {
    if (recipe.problem) job = { request: "", isRough: false, isDone: true };
    [ir.value, isRendering.value] = [null, false];
  } else if (job.isDone) owner = recipe.slot.document; // A copy, which needed no render.
}

// The first watchers, so that the server renders while the views are redrawn.
hand.watchers.push(follow);
fault.watchers.push(disown);
recipe.changed.watchers.push(follow, disown, () => {
  if (!recipe.problem && status.value.level === "error") say("");
});
