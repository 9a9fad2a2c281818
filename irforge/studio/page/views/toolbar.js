// The sound's name, its history, and opening, saving and quitting.

import { post } from "../state/api.js";
import { dropsUnderWay, save, stem } from "../state/files.js";
import { recipe } from "../state/recipe.js";
import { watch } from "../state/signal.js";
import { hand, isRendering } from "../state/sound.js";
import { reporting, say } from "../state/status.js";
import { settled, waiting } from "../state/work.js";
import { buttonById, byId, inputById } from "../widgets/dom.js";
import { chooseFiles } from "../widgets/files.js";
import { offer } from "./dropping.js";

const name = inputById("name");

name.onchange = reporting(async () => {
  await recipe.edit({ action: "set_name", name: name.value });
  const { file, name: given } = recipe.slot;
  name.value = given;
  if (file && stem(file) !== given) say(`Save will make a new file, and leave ${file} as it is.`);
});
name.addEventListener("keydown", ({ key }) => key === "Enter" && name.blur());
byId("open").onclick = () => chooseFiles(offer, true);
byId("undo").onclick = reporting(recipe.undo);
byId("redo").onclick = reporting(recipe.redo);
byId("save").onclick = reporting(save);
byId("quit").onclick = reporting(async () => {
  await settled();
  await post("quit", "");
  close(); // A browser may refuse, and the page then says that the studio has stopped.
});

watch([hand], () => (document.body.dataset.held = String(Boolean(hand.value))));
const underWay = [isRendering, waiting, dropsUnderWay];
watch(underWay, () => (byId("busy").hidden = !underWay.some(({ value }) => value)));
recipe.changed.watchers.push(() => {
  const { slot } = recipe;
  if (name.defaultValue !== slot.name) name.value = name.defaultValue = slot.name;
  byId("unsaved").hidden = slot.is_saved;
  byId("save").title = `Ctrl+S. ${slot.file ? `Its file is ${slot.file}` : "It has no file yet"}`;
  buttonById("undo").disabled = !slot.undo_steps;
  buttonById("redo").disabled = !slot.redo_steps;
  byId("blurb").textContent = byId("blurb").title = recipe.tables.description ?? "";
  document.title = `${slot.name} - irforge studio`;
});
