// Whether it plays, which IR, and how wet.

import {
  chosenMix,
  isDry,
  isLive,
  isPlaying,
  listenLive,
  mix,
  play,
  setMix,
} from "../audio/player.js";
import { hearsReference, reference } from "../state/reference.js";
import { watch } from "../state/signal.js";
import { ir } from "../state/sound.js";
import { reporting } from "../state/status.js";
import { buttonById, byId, dialogById, inputById, showPressed } from "../widgets/dom.js";

const [slider, warning] = [inputById("mix"), dialogById("feedback")];

byId("play").onclick = () => play(!isPlaying.value);
watch([isPlaying], () => (byId("play").textContent = isPlaying.value ? "Stop" : "Play"));

byId("live").onclick = () => {
  warning.returnValue = "";
  if (isLive.value) listenLive(false);
  else warning.showModal();
};
warning.onclose = reporting(() => listenLive(warning.returnValue === "live"));
watch([isLive], () => showPressed(byId("live"), isLive.value));

slider.oninput = () => setMix(slider.valueAsNumber);
watch([chosenMix, ir], () => {
  slider.valueAsNumber = mix();
  slider.style.setProperty("--along", String(mix()));
  byId("mix-value").textContent = slider.ariaValueText = `${Math.round(100 * mix())}%`;
});

byId("dry").onclick = () => (isDry.value = !isDry.value);
watch([isDry], () => showPressed(byId("dry"), isDry.value));

byId("hear-recipe").onclick = () => (hearsReference.value = false);
byId("hear-reference").onclick = () => (hearsReference.value = true);
watch([hearsReference, reference], () => {
  buttonById("hear-reference").disabled = !reference.value;
  showPressed(byId("hear-recipe"), !hearsReference.value);
  showPressed(byId("hear-reference"), hearsReference.value);
});
