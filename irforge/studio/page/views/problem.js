// Says what is wrong beside the control that it is about. It floats, so that nothing moves.

import { recipe } from "../state/recipe.js";
import { fault } from "../state/sound.js";
import { reporting } from "../state/status.js";
import { byId, element } from "../widgets/dom.js";
import { pane } from "./tabs.js";

const note = byId("problem");
const main = /** @type {HTMLElement} */ (document.querySelector("main"));

/**
 * Without the part that says where, which the place shows.
 * @param {string} message
 */
const local = (message) =>
  message
    .replace(/^Recipe: (\[\w+\]|chain step \d+|The top level)( \([\w-]+\))?:? /, "")
    .replace(/^(has|needs|would|ends) /, "This $1 ");

/**
 * The setting with this key. If only its card is known, the setting in hand, or else the card.
 * @param {string} key
 */
function ownerOf(key) {
  const keyOf = (/** @type {Element} */ node) => node.getAttribute("data-key") ?? "";
  const [owner] = [...document.querySelectorAll("[data-key]")]
    .filter((node) => `${key}.`.startsWith(`${keyOf(node)}.`))
    .sort((first, second) => keyOf(second).length - keyOf(first).length);
  const inHand = document.activeElement?.closest(".control, .cell, .equations");
  return inHand && `${keyOf(inHand)}.`.startsWith(`${key}.`) ? inHand : owner;
}

function show() {
  const problem = recipe.problem ?? fault.value;
  for (const each of document.querySelectorAll(".invalid")) each.classList.remove("invalid");
  main.classList.toggle("stale", Boolean(problem));
  note.hidden = !problem;
  if (!problem) return;
  const owner = problem.key ? ownerOf(problem.key) : undefined;
  owner?.classList.add("invalid");
  owner?.closest("details")?.setAttribute("open", "");
  const isInSight = owner?.checkVisibility() && !owner.matches(".card");
  note.textContent = isInSight ? local(problem.error) : problem.error.replace(/^Recipe: /, "");
  for (const [label, values] of Object.entries(problem.offers ?? {})) {
    note.append(element("button", { onclick: reporting(() => recipe.edit({ values })) }, label));
  }
  (isInSight && owner ? owner : byId("envelope")).append(note);
}

for (const signal of [recipe.changed, fault, pane]) signal.watchers.push(show);
