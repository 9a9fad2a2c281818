// The reference slot: an IR to see, hear and match the recipe against.

import { audioBuffer, call, upload } from "../state/api.js";
import { byId, option } from "../widgets/dom.js";
import { acceptFiles, chooseFile } from "../widgets/files.js";
import { recall, remember } from "../state/memory.js";
import { duration, showPictures } from "./pictures.js";
import { recipe } from "../state/recipe.js";
import { reporting, say, sayWarnings, whileBusy } from "./status.js";
import { graph, hear } from "./transport.js";

const invitation = byId("choose-reference").textContent;

function show(name, pictures) {
  remember("reference", name);
  if (!name) hear("a");
  byId("choose-reference").textContent = name ?? invitation;
  byId("choose-reference").classList.toggle("filled", Boolean(name));
  for (const id of ["hear-b", "match"]) byId(id).disabled = !name;
  for (const id of ["clear-reference", "reference-facts"]) byId(id).hidden = !name;
  if (pictures) {
    const decay = pictures.t30_seconds ? `decay ${duration(pictures.t30_seconds)}` : pictures.kind;
    byId("reference-facts").textContent = `${pictures.layout}, ${decay}. The B key switches to it.`;
  }
  showPictures("b", pictures);
}

async function use(name) {
  const ir = await call("reference", { name });
  graph.slots.b.load(audioBuffer(ir));
  show(name, (await call("pictures", { name: ir.name })).pictures);
  sayWarnings(ir.warnings);
}

async function capture() {
  const pairs = byId("plugin-parameters").value.split(/,\s*(?=[^,]*=)/).filter((pair) =>
    pair.trim()
  );
  const typed = Object.fromEntries(
    pairs.map((pair) => [...pair.split("="), ""].map((part) => part.trim())),
  );
  const { name, measurement, warnings } = await call("capture", {
    name: byId("plugins").value,
    typed,
  });
  await use(name);
  const nulled = measurement.likeness ? "" : `; it nulls to ${measurement.null_db.toFixed(0)} dB`;
  const verdict = `Verdict: ${measurement.verdict}${nulled}.`;
  const trusted = measurement.verdict === "linear" && !warnings.length;
  say([verdict, measurement.advice, ...warnings].join(" "), trusted ? "note" : "warning");
}

function match() {
  return recipe.replace(async (request) => {
    const { text, warnings } = await call("match", { ...request, name: recall("reference") });
    sayWarnings(warnings, "Matched. Undo goes back.");
    return { text };
  });
}

export function startReference(setup) {
  const useFile = reporting(async (file) => await use(await upload(file)));
  acceptFiles(byId("reference"), useFile);
  byId("choose-reference").onclick = () => chooseFile(useFile);
  byId("clear-reference").onclick = () => show(null, null);
  byId("match").onclick = reporting(() => whileBusy(byId("match"), "Matching…", match));
  byId("plugins").append(...setup.plugins.map((name) => option(name)));
  byId("plugin-form").hidden = !setup.plugins.length;
  byId("plugin-form").onsubmit = reporting((event) => {
    event.preventDefault();
    return whileBusy(byId("capture"), "Capturing…", capture);
  });
  if (recall("reference")) reporting(use)(recall("reference"));
}
