// Whether it plays, which IR, and on what.

import { listenLive } from "../audio/live.js";
import { HEARD, heardSound, isDry, isPlaying, onHeadphones, play } from "../audio/player.js";
import { hearsTake } from "../state/dialogue.js";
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

for (const [id, isReference] of Object.entries({ "hear-recipe": false, "hear-reference": true })) {
  byId(id).onclick = () => ([hearsTake.value, hearsReference.value] = [false, isReference]);
}
watch([hearsReference, hearsTake, reference], () => {
  buttonById("hear-reference").disabled = !reference.value;
  showPressed(byId("hear-recipe"), !hearsTake.value && !hearsReference.value);
  showPressed(byId("hear-reference"), !hearsTake.value && hearsReference.value);
});
