// Keeps what is heard in step with the recipe. Only the newest change counts.
//
// During a gesture each render runs to its end before the next begins. It is a quick sketch, unless
// the engine is following the hand by itself. Any other change, and a gesture's last, takes the
// place of the render that is under way.

/** @import { Kept, Problem, Table, Turn } from "../types.js" */

import { call, newId, pause, Refusal } from "./api.js";
import { recipe } from "./recipe.js";
import { shapeOf } from "./shape.js";
import { Signal } from "./signal.js";
import { say, sayWarnings, status } from "./status.js";
import { cause } from "./work.js";

// A drag in another tab is not followed move by move, which would slow that tab down.
const ELSEWHERE_MS = 150;
const tab = newId();

/** The gesture that is under way. */
export const hand = new Signal(/** @type {object | null} */ (null));

/** What a hand has done that the engine can follow, until it has been rendered. */
export const turned = new Signal(/** @type {Turn | null} */ (null));
/** The values that a hand has set, if they need a render. It does not wait for their edit. */
export const ahead = new Signal(/** @type {Table | null} */ (null));
/** A live input does not go through the engine. */
export const isLive = new Signal(false);

/** @typedef {Kept & {mix: number | null, shape: Table, source: string, isRough: boolean}} Rendered */

/** `source` stands for its generator. */
export const ir = new Signal(/** @type {Rendered | null} */ (null));
export const fault = new Signal(/** @type {Problem | null} */ (null));
export const isRendering = new Signal(false);

/** @typedef {{request: string, isRough: boolean, isDone: boolean}} Job */

/** @type {Job} The newest. `isRough` is what was asked for, and then what came. */
let job = { request: "", isRough: false, isDone: true };
let rendering = Promise.resolve();
let warned = "";
let owner = ""; // The document whose sound `ir` is.

/** Resolves once the newest change can be heard. */
export async function heard() {
  for (let awaited; awaited !== rendering;) await (awaited = rendering);
}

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
  const shape = shapeOf(recipe.resolved);
  const [said, { request, touched, slot }] = [status.value, recipe];
  const change = hand.value && ahead.value ? { values: ahead.value } : { touched };
  if (!cause && !hand.value) await pause(ELSEWHERE_MS);
  if (own !== job) return;
  const answer = await call("render", { ...request, ...change, tab, sketch: own.isRough })
    .catch((error) => error instanceof Refusal ? error : Promise.reject(error));
  if (own !== job) return;
  const isRough = Boolean(answer.is_rough) || answer.mix === null;
  Object.assign(own, { isDone: true, isRough });
  if (answer.superseded) own.request = ""; // By an older request, which arrived later.
  follow();
  if (answer instanceof Refusal) {
    if (own === job) {
      fault.value = { error: answer.message, key: answer.key, offers: answer.offers };
    }
  } else if (!answer.superseded) {
    owner = own === job ? recipe.slot.document : slot.document;
    ir.value = { ...answer, mix: answer.mix ?? ir.value?.mix, shape, source, isRough };
    document.body.dataset.playing = answer.name;
    sayOnly(answer.warnings, status.value !== said && status.value.text !== warned);
  }
  isRendering.value = !job.isDone;
}

function follow() {
  const request = JSON.stringify((hand.value && ahead.value) || recipe.request);
  if (recipe.problem || (hand.value && !job.isDone)) return;
  // A sketch of the right recipe is let finish, since it will be heard sooner.
  if (request === job.request && (hand.value || !job.isRough || !job.isDone)) return;
  job = { request, isRough: Boolean(hand.value && (!turned.value || isLive.value)), isDone: false };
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

function endTurn() {
  const isRendered = !hand.value && !isRendering.value;
  if (turned.value && (isRendered || fault.value || recipe.problem)) turned.value = null;
}

// The first watchers, so that the server renders while the views are redrawn.
for (const signal of [hand, ahead]) signal.watchers.push(follow);
fault.watchers.push(disown);
recipe.changed.watchers.push(follow, disown, () => {
  if (!recipe.problem && status.value.level === "error") say("");
});
for (const signal of [hand, isRendering, fault, recipe.changed]) signal.watchers.push(endTurn);
