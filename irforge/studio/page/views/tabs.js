// Which pane is in front. A wide window has room for the sounds beside it.

import { Signal, watch } from "../state/signal.js";
import { byId, showPressed } from "../widgets/dom.js";

const wide = matchMedia("(min-width: 1280px)"); // As in layout.css.

export const pane = new Signal(wide.matches ? "chain" : "sounds");

wide.onchange = () => {
  if (wide.matches && pane.value === "sounds") pane.value = "chain";
};

watch([pane], () => (document.body.dataset.pane = pane.value));
for (const tab of byId("tabs").querySelectorAll("button")) {
  tab.onclick = () => (pane.value = tab.dataset.pane ?? "");
  watch([pane], () => showPressed(tab, tab.dataset.pane === pane.value));
}
