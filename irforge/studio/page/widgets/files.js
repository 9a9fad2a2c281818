// The user's files: dropped, chosen, or taken away.

import { element } from "./dom.js";

/** @type {(target: HTMLElement, use: (files: File[]) => void) => void} */
export function acceptFiles(target, use) {
  /** @param {DragEvent} event */
  const handle = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    target.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop" && event.dataTransfer.files.length) {
      use([...event.dataTransfer.files]);
    }
  };
  Object.assign(target, { ondragover: handle, ondragleave: handle, ondrop: handle });
}

/** @type {(use: (files: File[]) => void, multiple?: boolean) => void} */
export function chooseFiles(use, multiple = false) {
  const input = element("input", { type: "file", multiple });
  input.onchange = () => input.files?.length && use([...input.files]);
  input.click();
}

/** @param {{name: string, bytes: ArrayBuffer, start: number}} answer */
export function download({ name, bytes, start }) {
  const href = URL.createObjectURL(new Blob([new Uint8Array(bytes, start)]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
