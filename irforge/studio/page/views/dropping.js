// Files that are dropped or opened. A sound could be many things, so the user is asked.

/** @import { Dropped } from "../state/files.js" */

import { addLoops } from "../audio/player.js";
import { Refusal } from "../state/api.js";
import { useTake } from "../state/dialogue.js";
import {
  openFile,
  soundsAndRecipes,
  useAsReference,
  useAsSource,
  withUploads,
} from "../state/files.js";
import { match } from "../state/reference.js";
import { setup } from "../state/setup.js";
import { reporting, say } from "../state/status.js";
import { byId, dialogById, option, selectById } from "../widgets/dom.js";
import { acceptFiles } from "../widgets/files.js";
import { processFiles } from "./exports.js";
import { measureRecording } from "./measure.js";
import { pane } from "./tabs.js";

/** @typedef {(files: File[], said?: Omit<Dropped, "files">) => Promise<unknown>} Use */

const dialog = dialogById("dropped");
const layout = selectById("dropped-layout");

/**
 * A use for one IR or recipe. If a sound is refused, the dialog says why, and what else it can be.
 * @type {(use: (dropped: Dropped) => Promise<unknown>) => Use}
 */
export const asOne = (use) => async (files, said = {}) => {
  try {
    await withUploads(files, (uploads) => use({ files: Object.fromEntries(uploads), ...said }));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    say(error.message, "error");
    const isSound = (await soundsAndRecipes(files)).sounds.length > 0;
    if (isSound && !dialog.open) await ask(files, { error, again: asOne(use) });
  }
};

/** @type {Record<string, Use | undefined>} */
const USES = {
  loop: addLoops,
  process: processFiles,
  reshape: asOne(openFile),
  spectrum: asOne((dropped) => useAsSource(dropped, "sample").then(() => (pane.value = "chain"))),
  reference: asOne((dropped) => useAsReference(dropped).then(() => (pane.value = "reference"))),
  match: asOne(match),
  room: (files) => useTake(files).then(() => (pane.value = "reference")),
  measure: measureRecording,
};

/** @type {(files: File[], refused?: {error: Refusal, again: Use}) => Promise<void>} */
async function ask(files, refused) {
  const { sounds: [first, ...others], recipes: [text] } = await soundsAndRecipes(files);
  const names = others.map(({ name }) => name).join(", ");
  byId("dropped-title").textContent = first.name;
  byId("dropped-others").textContent = names && `With ${names}.`;
  byId("dropped-why").textContent = refused?.error.message ?? "";
  byId("dropped-insist").hidden = refused?.error.key !== "is_ir";
  byId("dropped-recipe").hidden = !text?.name.toLowerCase().endsWith(".toml");
  byId("dropped-recipe").textContent = `Open the recipe ${text?.name} instead`;
  if (!refused) layout.value = "";
  dialog.returnValue = "";
  dialog.onclose = reporting(() => {
    const [choice, said] = [dialog.returnValue, { layout: layout.value || null }];
    if (choice === "insist") return refused?.again(files, { ...said, is_ir: true });
    return choice === "recipe" ? asOne(openFile)([text]) : USES[choice]?.(files, said);
  });
  if (!dialog.open) dialog.showModal();
}

export const offer = reporting(async (/** @type {File[]} */ files) => {
  const { sounds } = await soundsAndRecipes(files);
  await (sounds.length ? ask(files) : asOne(openFile)(files));
});

layout.append(option("", "As the file says"), ...setup.file_layouts.map((name) => option(name)));
acceptFiles(document.body, offer);
