// The line at the foot of the page.

import { watch } from "../state/signal.js";
import { status } from "../state/status.js";
import { byId } from "../widgets/dom.js";

watch([status], () => {
  const { text, level } = status.value;
  // A dialog hides the foot from a screen reader, so the one that reports has a line of its own.
  for (const line of [byId("status"), byId("export-status")]) {
    line.textContent = line.title = text;
    line.dataset.level = level;
  }
});
