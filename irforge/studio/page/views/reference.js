// Choosing the reference, and matching the recipe to it.

/** @import { Reference } from "../types.js" */

import { useAsReference } from "../state/files.js";
import { recipe } from "../state/recipe.js";
import { chosenReference, match, matchesUnderWay, reference } from "../state/reference.js";
import { setup } from "../state/setup.js";
import { watch } from "../state/signal.js";
import { reporting, say, sayWarnings } from "../state/status.js";
import { act, partOfWork } from "../state/work.js";
import { buttonById, byId, option, selectById } from "../widgets/dom.js";
import { acceptFiles, chooseFiles } from "../widgets/files.js";
import { duration } from "../widgets/words.js";
import { asOne } from "./dropping.js";

const chooser = byId("choose-reference");
const [earlier, layout] = [selectById("earlier-references"), selectById("reference-layout")];
const [invitation, matchLabel] = [chooser.textContent, byId("match").textContent];
const references = partOfWork((view) => view.references);

const choose = reporting(async (/** @type {Reference} */ chosen) => {
  say("");
  await act("choose_reference", chosen).finally(showChosen);
});

function showChosen() {
  const chosen = chosenReference.value;
  chooser.textContent = chosen?.upload ?? invitation;
  chooser.classList.toggle("filled", Boolean(chosen));
  for (const id of ["match", "reshape-reference"]) buttonById(id).disabled = !chosen;
  byId("clear-reference").hidden = !chosen;
  byId("reference-channels").hidden = !chosen || chosen.upload.endsWith(".toml");
  layout.value = chosen?.layout ?? "";
  const others = references.value.filter(({ upload }) => upload !== chosen?.upload).toReversed();
  earlier.replaceChildren(
    option("", "An earlier one"),
    ...others.map((each) => option(each.upload)),
  );
  earlier.hidden = !others.length;
}

function showFacts() {
  byId("reference-facts").hidden = !reference.value;
  if (!reference.value) return;
  const { pictures: { decay_seconds, kind, layout }, warnings } = reference.value;
  const decay = decay_seconds ? `decay ${duration(decay_seconds)}` : kind;
  const facts = `${layout}, ${decay}. The R key switches to it.`;
  byId("reference-facts").textContent = [facts, ...warnings].join(" ");
}

layout.append(option("", "As the file says"), ...setup.file_layouts.map((name) => option(name)));
layout.onchange = () =>
  choose({ upload: chosenReference.value?.upload ?? "", layout: layout.value || null });
earlier.onchange = () => {
  const chosen = references.value.find(({ upload }) => upload === earlier.value);
  if (chosen) choose(chosen);
};
acceptFiles(byId("reference"), asOne(useAsReference));
chooser.onclick = () => chooseFiles(asOne(useAsReference), true);
byId("hold-reference").onclick = reporting(() => recipe.edit({ action: "hold_reference" }));
byId("clear-reference").onclick = reporting(() => act("clear_reference"));
byId("match").onclick = reporting(() => match());
byId("reshape-reference").onclick = reporting(async () => {
  const { warnings } = await recipe.edit({ action: "open_reference" });
  sayWarnings(warnings, "Opened the reference. Undo goes back.");
});

watch([chosenReference, references], showChosen);
watch([reference], showFacts);
watch([matchesUnderWay], () => {
  byId("match").textContent = matchesUnderWay.value ? "Matching…" : matchLabel;
});
