// Whether it plays, which IR, and on what.

import { listenLive } from "../audio/live.js";
import { HEARD, heardSound, isDry, isPlaying, onHeadphones, play } from "../audio/player.js";
import { hearsReference, reference } from "../state/reference.js";
import { watch } from "../state/signal.js";
import { isLive } from "../state/sound.js";
import { reporting } from "../state/status.js";
import { act } from "../state/work.js";
import { buttonById, byId, dialogById, selectById, showPressed } from "../widgets/dom.js";

const [monitor, warning] = [selectById("monitor"), dialogById("feedback")];

byId("play").onclick = () => play(!isPlaying.value);
watch([isPlaying], () => (byId("play").textContent = isPlaying.value ? "Stop" : "Play"));

byId("live").onclick = () => {
  warning.returnValue = "";
  if (isLive.value) listenLive(false);
  else warning.showModal();
};
warning.onclose = reporting(() => listenLive(warning.returnValue === "live"));
watch([isLive], () => showPressed(byId("live"), isLive.value));

monitor.onchange = reporting(() => act("set_monitor", { headphones: monitor.value === "head" }));
watch([onHeadphones], () => (monitor.value = onHeadphones.value ? "head" : "downmix"));
watch(HEARD, () => (monitor.hidden = !heardSound()?.is_immersive));

byId("dry").onclick = () => (isDry.value = !isDry.value);
watch([isDry], () => showPressed(byId("dry"), isDry.value));

byId("hear-recipe").onclick = () => (hearsReference.value = false);
byId("hear-reference").onclick = () => (hearsReference.value = true);
watch([hearsReference, reference], () => {
  buttonById("hear-reference").disabled = !reference.value;
  showPressed(byId("hear-recipe"), !hearsReference.value);
  showPressed(byId("hear-reference"), hearsReference.value);
});
