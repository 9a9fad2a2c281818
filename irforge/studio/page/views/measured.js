// How a measurement is going, and what came of it.

/** @import { InputLevel, Progress, Result } from "../state/measuring.js" */

import { audition } from "../audio/player.js";
import { call } from "../state/api.js";
import { openFile, useAsReference } from "../state/files.js";
import { progress } from "../state/measuring.js";
import { watch } from "../state/signal.js";
import { reporting, say } from "../state/status.js";
import { byId, dialogById, element } from "../widgets/dom.js";
import { download } from "../widgets/files.js";
import { pane } from "./tabs.js";

const FLOOR_DB = -60; // As the meter's colours are drawn, in measure.css.

/** @param {number} db */
const along = (db) => `${100 * Math.max(0, Math.min(1 - db / FLOOR_DB, 1))}%`;

/** @param {InputLevel} level */
function meter({ channel, peak_db, held_db, zone }) {
  const bar = element("div", {
    className: "input-meter",
    role: "meter",
    "aria-label": `Input ${channel}, in dBFS`,
    "aria-valuemin": FLOOR_DB,
    "aria-valuemax": 0,
    "aria-valuenow": Math.round(Math.max(FLOOR_DB, Math.min(held_db, 0))),
  });
  bar.style.setProperty("--peak", along(progress.value?.doing ? peak_db : FLOOR_DB));
  bar.style.setProperty("--held", along(held_db));
  const figure = held_db < 1.5 * FLOOR_DB ? "–" : `${held_db.toFixed(0)} dB`;
  const parts = [element("span", {}, `In ${channel}`), bar, element("span", {}, figure)];
  return element("div", { "data-zone": zone ?? "" }, ...parts);
}

/** @param {Result} result */
function card({ upload, verdict, is_good, words, advice, facts, image }) {
  const dropped = { files: { [upload]: upload }, is_ir: true };
  /** @type {(label: string, use: () => Promise<unknown>, className?: string) => HTMLElement} */
  const button = (label, use, className = "") =>
    element("button", { type: "button", className, onclick: reporting(use) }, label);
  const close = () => dialogById("measure").close();
  const level = is_good ? "good" : verdict === "unreliable" ? "error" : "warning";
  const isSaid = progress.value?.warnings.some((each) => each.endsWith(advice));
  return element(
    "div",
    { className: "result" },
    element("img", { src: image, alt: "" }),
    element("b", { "data-level": level }, words),
    element("p", { className: "hint" }, `${upload}: ${facts.join(", ")}.`),
    advice && !isSaid && element("p", {}, advice),
    element(
      "div",
      { className: "cluster" },
      button("Open it as a sound", () => openFile(dropped).then(close).then(audition), "primary"),
      button("Make it the reference", async () => {
        await useAsReference(dropped);
        close();
        pane.value = "reference";
      }),
      button("Download", async () => {
        download(await call("download_measured", { upload }));
        say(`Downloaded ${upload}, at its true gain.`);
      }),
    ),
  );
}

/** @param {Progress} now */
function outcome({ error, was_stopped, warnings, take, results }) {
  /** @type {(text: string | false, level?: string) => HTMLElement[]} */
  const line = (text, level = "note") => text ? [element("p", { "data-level": level }, text)] : [];
  return [
    ...line(error, "error"),
    ...line(was_stopped && Boolean(take) && "Stopped, so there is no IR."),
    ...results.map(card),
    ...warnings.flatMap((each) => line(each, "warning")),
    ...line(take && `The raw take is kept in ${take}`, "quiet"),
  ];
}

let shown = "";

watch([progress], () => {
  const now = progress.value;
  if (!now) return;
  byId("input-meters").replaceChildren(...now.levels.map(meter));
  const advice = now.doing === "take" || now.take ? [] : now.levels.map((each) => each.advice);
  const words = advice.join(" ").trim();
  if (byId("level-advice").textContent !== words) byId("level-advice").textContent = words;
  byId("under-way").hidden = now.doing !== "take";
  if (byId("stage").textContent !== now.label) byId("stage").textContent = now.label;
  if (now.share === null) byId("share").removeAttribute("value");
  else byId("share").setAttribute("value", `${now.share}`);
  const said = now.doing ? { ...now, results: [], error: "", take: "" } : now;
  const { error, was_stopped, warnings, take, results } = said;
  if (shown === (shown = JSON.stringify([error, was_stopped, warnings, take, results]))) return;
  byId("outcome").replaceChildren(...outcome(said));
  byId("outcome").scrollIntoView({ block: "nearest" });
});
