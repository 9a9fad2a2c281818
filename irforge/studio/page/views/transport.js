// The loop, the mix, and which of A and B is heard.

import { audioBuffer, call, upload } from "../state/api.js";
import { byId, option, showFill } from "../widgets/dom.js";
import { chooseFile } from "../widgets/files.js";
import { Graph } from "../audio/graph.js";
import { recall, remember } from "../state/memory.js";
import { showSide } from "./pictures.js";
import { reporting, say } from "./status.js";

const context = new AudioContext({ sampleRate: 48000, latencyHint: "balanced" });
export const graph = new Graph(context, 0.3);
let loop = null;
let stop = null;

export function togglePlay() {
  if (stop) {
    stop();
    stop = null;
  } else if (loop) {
    context.resume();
    stop = graph.play(loop, { loop: true });
  }
  byId("play").textContent = stop ? "Stop" : "Play";
}

export function hear(side) {
  if (byId(`hear-${side}`).disabled) return;
  graph.hear(side);
  for (const each of "ab") byId(`hear-${each}`).setAttribute("aria-pressed", each === side);
  showSide(side);
}

export const switchSides = () =>
  hear(byId("hear-a").getAttribute("aria-pressed") === "true" ? "b" : "a");

/** The mix that an audition would choose, until the user has chosen one. */
export function suggestMix(mix) {
  showMix(recall("mix") ?? mix);
}

function showMix(mix) {
  byId("mix").value = mix;
  byId("mix-value").value = `${Math.round(100 * mix)}%`;
  showFill(byId("mix"));
  graph.setMix(mix);
}

async function useLoop(name) {
  loop = audioBuffer(await call("sound", { name }));
  const list = byId("sounds");
  if (![...list.options].some((each) => each.value === name)) list.append(option(name));
  list.value = name;
  remember("loop", name);
  if (stop) {
    stop();
    stop = graph.play(loop, { loop: true });
  }
}

/** Returns the function that makes a file the loop. */
export function startTransport(setup) {
  const useFile = reporting(async (file) => {
    await useLoop(await upload(file));
    say(`${file.name} is the loop.`);
  });
  byId("sounds").append(...setup.sounds.map((name) => option(name)));
  byId("sounds").onchange = reporting(({ target }) => useLoop(target.value));
  byId("choose-loop").onclick = () => chooseFile(useFile);
  byId("play").onclick = togglePlay;
  for (const side of "ab") byId(`hear-${side}`).onclick = () => hear(side);
  byId("mix").oninput = ({ target }) => {
    remember("mix", target.valueAsNumber);
    showMix(target.valueAsNumber);
  };
  suggestMix(0.3);
  reporting(useLoop)(recall("loop") ?? setup.sounds[0]);
  return useFile;
}
