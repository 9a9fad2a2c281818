// Wires the parts together, and holds the keyboard shortcuts.

import { call } from "./state/api.js";
import { acceptFiles } from "./widgets/files.js";
import { followFile } from "./state/follower.js";
import { showRack } from "./views/rack.js";
import { recipe } from "./state/recipe.js";
import { startReference } from "./views/reference.js";
import { followRecipe, showFault } from "./state/sound.js";
import { reporting, sayWarnings } from "./views/status.js";
import { openFile, save, showToolbar, startToolbar } from "./views/toolbar.js";
import { startTransport, switchSides, togglePlay } from "./views/transport.js";

function shortcut({ key, ctrlKey, metaKey, shiftKey, altKey, target }) {
  const letter = key?.toLowerCase();
  const writing = target.matches("textarea, input:not([type=range], [type=checkbox])");
  if (ctrlKey || metaKey) {
    if (letter === "s") return save;
    if (writing || !["y", "z"].includes(letter)) return null;
    return reporting(letter === "y" || shiftKey ? recipe.redo : recipe.undo);
  }
  if (writing || altKey || target.matches("select")) return null;
  if (letter === "b") return switchSides;
  return key === " " && !target.matches("button, summary, [type=checkbox]") ? togglePlay : null;
}

const setup = await call("setup");
sayWarnings(setup.warnings, "Space plays. Drop a sound on the generator to make a reverb of it.");
startToolbar(setup);
startReference(setup);
const useFile = startTransport(setup);
acceptFiles(document.body, (file) => (/\.(toml|txt)$/i.test(file.name) ? openFile : useFile)(file));
document.addEventListener("keydown", (event) => {
  const action = shortcut(event);
  if (!action) return;
  event.preventDefault();
  action();
});
recipe.addEventListener("change", () => {
  followRecipe(); // First, so that the server renders while the controls are redrawn.
  showRack(setup);
  showFault();
  showToolbar();
});
await recipe.start({
  ...setup.first,
  text: (setup.file ?? setup.first).text,
  bound: Boolean(setup.file),
});
if (setup.file) followFile(setup.file);
