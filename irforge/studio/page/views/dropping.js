// Files that are dropped on the page at large. A sound could be many things, so the user is asked.

import { addLoops, audition } from "../audio/player.js";
import { mayBeRecipe, openFile, useFileAsReference, useFileAsSource } from "../state/files.js";
import { reporting } from "../state/status.js";
import { byId, dialogById } from "../widgets/dom.js";
import { acceptFiles } from "../widgets/files.js";
import { processFiles } from "./exports.js";
import { match } from "./reference.js";
import { usingFirst } from "./several.js";
import { pane } from "./tabs.js";

/** @type {Record<string, ((files: File[]) => Promise<unknown>) | undefined>} */
const USES = {
  loop: (files) => addLoops(files).then(audition),
  process: processFiles,
  reshape: usingFirst(openFile),
  spectrum: usingFirst((file) => {
    pane.value = "chain";
    return useFileAsSource(file, "sample");
  }),
  reference: usingFirst((file) => {
    pane.value = "reference";
    return useFileAsReference(file);
  }),
  match: usingFirst((file) => useFileAsReference(file).then(() => match("lorenz"))),
};

const dialog = dialogById("dropped");

/** @param {File[]} files */
export async function offer(files) {
  if (await mayBeRecipe(files[0])) return usingFirst(openFile)(files);
  const [first, ...others] = files.map(({ name }) => name);
  byId("dropped-title").textContent = first;
  byId("dropped-others").textContent = others.length
    ? `Playing and processing also take ${others.join(", ")}.`
    : "";
  dialog.returnValue = "";
  dialog.onclose = reporting(() => USES[dialog.returnValue]?.(files));
  dialog.showModal();
}

acceptFiles(document.body, offer);
