// The user's files, dropped or chosen.

import { element } from "./dom.js";

export function acceptFiles(target, use) {
  const handle = (over) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    target.classList.toggle("dropping", over);
    if (event.type === "drop") use(event.dataTransfer.files[0]);
  };
  target.addEventListener("dragover", handle(true));
  target.addEventListener("dragleave", handle(false));
  target.addEventListener("drop", handle(false));
}

export function chooseFile(use) {
  const input = element("input", { type: "file", onchange: () => use(input.files[0]) });
  input.click();
}

export function download({ name, bytes, start }) {
  const href = URL.createObjectURL(new Blob([new Uint8Array(bytes, start)]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
