// The recipe as text, beside its line numbers.

import { newId } from "../state/api.js";
import { recipe } from "../state/recipe.js";
import { reporting } from "../state/status.js";
import { actNow } from "../state/work.js";
import { byId } from "../widgets/dom.js";

const PAUSE_MS = 400;
const box = /** @type {HTMLTextAreaElement} */ (byId("toml"));
const numbers = byId("line-numbers");
let timer = 0;
let [typed, sent, taken] = [0, 0, 0]; // Counts of keystrokes.
let gesture = newId(); // All that is typed in one visit to the box is one undo.
let [shownDocument, over] = ["", ""]; // Where the text is from, and what the server last had of it.

const request = () => ({ document: shownDocument, text: box.value, over, gesture });

const send = reporting(async () => {
  clearTimeout(timer);
  if (sent === typed) return;
  const count = sent = typed;
  const change = { action: "set_text", ...request() };
  over = change.text;
  try {
    await recipe.edit(change);
  } finally {
    taken = count;
  }
  show();
});

function showNumbers() {
  numbers.textContent = box.value.split("\n").map((_, index) => index + 1).join("\n");
  numbers.scrollTop = box.scrollTop;
}

function show() {
  if (taken !== typed) return;
  [shownDocument, over] = [recipe.slot.document, recipe.text];
  if (box.value === recipe.text) return;
  box.value = recipe.text;
  showNumbers();
}

box.onblur = () => {
  send();
  gesture = newId();
};
box.oninput = () => {
  typed++;
  showNumbers();
  clearTimeout(timer);
  timer = setTimeout(send, PAUSE_MS);
};
box.onscroll = () => (numbers.scrollTop = box.scrollTop);
addEventListener("pagehide", () => {
  if (taken !== typed) actNow("set_text", request(), { keepalive: true }).catch(() => {});
});
recipe.changed.watchers.push(show);
