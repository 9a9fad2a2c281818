// Keeps what is heard and pictured in step with the recipe. Only the newest change counts.

import { audioBuffer, call, Refusal } from "./api.js";
import { byId } from "../widgets/dom.js";
import { showPictures } from "../views/pictures.js";
import { showProblem } from "../views/problems.js";
import { recipe } from "./recipe.js";
import { sayWarnings } from "../views/status.js";
import { graph, suggestMix } from "../views/transport.js";

let asked = null;
let fault = null;
let warned = false;

async function render(request) {
  const isNewest = () => asked === request;
  byId("busy").hidden = false;
  try {
    const ir = await call("render", JSON.parse(request));
    if (!isNewest() || ir.superseded) return;
    graph.slots.a.load(audioBuffer(ir));
    document.body.dataset.playing = ir.name;
    suggestMix(ir.mix);
    if (warned || ir.warnings.length) sayWarnings(ir.warnings);
    warned = ir.warnings.length > 0;
    const { pictures } = await call("pictures", { name: ir.name });
    if (!isNewest() || !pictures) return;
    showPictures("a", pictures);
    document.body.dataset.pictured = ir.name;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (!isNewest()) return;
    fault = { error: error.message, key: error.key };
    showFault();
  } finally {
    if (isNewest()) byId("busy").hidden = true;
  }
}

export function followRecipe() {
  const request = JSON.stringify(recipe.request);
  if (!recipe.problem && request !== asked) {
    [asked, fault] = [request, null];
    render(request);
  }
}

export const showFault = () => showProblem(recipe.problem ?? fault);
