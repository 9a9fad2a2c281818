// Puts what is wrong beside the control, or else the card or the text, that it is about.

import { byId } from "../widgets/dom.js";

/** Without the part that says where, which the place shows. */
const local = (message) =>
  message
    .replace(/^Recipe: (\[\w+\]|chain step \d+|The top level)( \([\w-]+\))?:? /, "")
    .replace(/^(has|needs|would|ends) /, "This $1 ");

export function showProblem(problem) {
  for (const each of document.querySelectorAll(".problem")) each.hidden = true;
  for (const each of document.querySelectorAll("[aria-invalid]")) {
    each.removeAttribute("aria-invalid");
  }
  document.querySelector("main").classList.toggle("stale", Boolean(problem));
  if (!problem) return;
  const owner = [...document.querySelectorAll("#cards [data-key]")]
    .filter(({ dataset }) => `${problem.key}.`.startsWith(`${dataset.key}.`))
    .sort((first, second) => second.dataset.key.length - first.dataset.key.length)[0];
  const place = owner?.querySelector(":scope > .problem") ?? byId("text-problem");
  place.textContent = owner ? local(problem.error) : problem.error;
  place.hidden = false;
  if (owner?.matches(".control")) {
    owner.querySelector("[type=text], select")?.setAttribute("aria-invalid", true);
  }
  owner?.closest("details")?.setAttribute("open", "");
  place.scrollIntoView({ block: "nearest" });
}
