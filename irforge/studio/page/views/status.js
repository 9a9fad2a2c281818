// The line at the foot of the page.

import { watch } from "../state/signal.js";
import { status } from "../state/status.js";
import { byId } from "../widgets/dom.js";

watch([status], () => {
  const { text, level } = status.value;
  // A dialog hides the foot from a screen reader, so one that reports has a line of its own.
  for (const line of [byId("status"), ...document.querySelectorAll("dialog .status")]) {
    line.textContent = text;
    line.setAttribute("data-level", level);
  }
  byId("status").title = text;
  byId("status").classList.toggle("whole", level !== "note");
});

// A long warning rises over the page, until the hand goes back to work.
for (const type of ["pointerdown", "keydown"]) {
  addEventListener(type, () => byId("status").classList.remove("whole"), { capture: true });
}
