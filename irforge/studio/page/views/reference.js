// Choosing the reference, and matching the recipe to it.

import { call } from "../state/api.js";
import { stem, useFileAsReference } from "../state/files.js";
import { recipe } from "../state/recipe.js";
import {
  clearReference,
  hearsReference,
  reference,
  referenceName,
  useRecipeAsReference,
} from "../state/reference.js";
import { watch } from "../state/signal.js";
import { reporting, say, sayWarnings } from "../state/status.js";
import { buttonById, byId, whileBusy } from "../widgets/dom.js";
import { acceptFiles, chooseFiles } from "../widgets/files.js";
import { duration } from "../widgets/words.js";
import { usingFirst } from "./several.js";

const chooser = byId("choose-reference");
const invitation = chooser.textContent;

/** @param {string} generator To start afresh from. With none, it builds on the recipe. */
export const match = (generator) =>
  whileBusy(byId("match"), "Matching…", () =>
    recipe.replace(async () => {
      const name = referenceName.value;
      say(`Matching ${name}…`);
      const { text, warnings } = await call("match", { ...recipe.request, name, generator });
      hearsReference.value = false;
      sayWarnings(warnings, "Matched. Undo goes back.");
      return recipe.now.bound ? { text } : { text, saved: "", name: `${stem(name)}-match` };
    }));

acceptFiles(byId("reference"), usingFirst(useFileAsReference));
chooser.onclick = () => chooseFiles(usingFirst(useFileAsReference));
byId("hold-reference").onclick = reporting(() => useRecipeAsReference(recipe.now));
byId("clear-reference").onclick = clearReference;
byId("match").onclick = reporting(() => match(""));

watch([reference], () => {
  const pictures = reference.value?.pictures;
  chooser.textContent = pictures ? referenceName.value : invitation;
  chooser.classList.toggle("filled", Boolean(pictures));
  buttonById("match").disabled = !pictures;
  for (const id of ["clear-reference", "reference-facts"]) byId(id).hidden = !pictures;
  if (!pictures) return;
  const decay = pictures.t30_seconds ? `decay ${duration(pictures.t30_seconds)}` : pictures.kind;
  byId("reference-facts").textContent = `${pictures.layout}, ${decay}. The R key switches to it.`;
});
