// The sound's name, its history, and opening and saving.

import { save } from "../state/files.js";
import { recipe } from "../state/recipe.js";
import { watch } from "../state/signal.js";
import { hand, isRendering } from "../state/sound.js";
import { reporting } from "../state/status.js";
import { buttonById, byId, inputById } from "../widgets/dom.js";
import { chooseFiles } from "../widgets/files.js";
import { offer } from "./dropping.js";

const name = inputById("name");

name.onchange = () => recipe.relabel({ name: name.value.trim() || "untitled" });
byId("open").onclick = () => chooseFiles(offer, true);
byId("undo").onclick = reporting(recipe.undo);
byId("redo").onclick = reporting(recipe.redo);
byId("save").onclick = reporting(save);

watch([hand], () => (document.body.dataset.held = String(Boolean(hand.value))));
watch([isRendering], () => (byId("busy").hidden = !isRendering.value));
recipe.changed.watchers.push(() => {
  const { now, past, future } = recipe.slot;
  if (name.defaultValue !== now.name) name.value = name.defaultValue = now.name;
  name.readOnly = now.bound;
  byId("unsaved").hidden = now.text === now.saved;
  buttonById("undo").disabled = !past.length;
  buttonById("redo").disabled = !future.length;
  byId("blurb").textContent = byId("blurb").title = recipe.tables.description ?? "";
  document.title = `${now.name} - irforge studio`;
});
