// Follows edits that a text editor makes to the opened file.

import { call, Refusal } from "./api.js";
import { recall, remember } from "./memory.js";
import { recipe } from "./recipe.js";
import { say } from "../views/status.js";

const POLL_MS = 400;

export async function followFile(opened) {
  let known = recall("disk") ?? opened.text;
  while (true) {
    try {
      const { file: { name, text } } = await call("file");
      if (text !== known && text !== recipe.now.text) {
        await recipe.replace({ text, name: name.replace(/\.\w+$/, ""), bound: true });
        recipe.update({ saved: text });
        say(`${name} changed on disk. Undo brings back what was here.`);
      }
      remember("disk", known = text);
    } catch (error) {
      // An editor may remove the file for a moment while it saves.
      if (!(error instanceof Refusal)) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}
