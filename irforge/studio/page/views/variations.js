// "Surprise me": near and far variations, to hear before one is taken.

import { audition, trial } from "../audio/player.js";
import { call, Refusal } from "../state/api.js";
import { recipe } from "../state/recipe.js";
import { hearsReference } from "../state/reference.js";
import { heard } from "../state/sound.js";
import { reporting } from "../state/status.js";
import { settled } from "../state/work.js";
import { buttonById, byId, dialogById, element, whileBusy } from "../widgets/dom.js";
import { duration } from "../widgets/words.js";

const TRIES = 4;

const dialog = dialogById("variations");
let round = 0;
let chosen = "";
// The sound that they are variations of.
let [original, originalDocument] = [{ text: "", folder: "" }, ""];

/** @type {(kind: string, index: number, text: string) => {node: HTMLElement, load: () => Promise<void>}} */
function cell(kind, index, text) {
  const label = `${kind} ${index + 1}`;
  const radio = element("input", { type: "radio", name: "variation", disabled: true });
  const [picture, caption] = [element("img", { alt: "" }), element("span", {}, `${label}:`)];
  const node = element(
    "label",
    { ondblclick: () => byId("take").click() },
    picture,
    radio,
    caption,
  );
  async function load(tries = TRIES) {
    node.setAttribute("aria-busy", "true");
    try {
      const answer = await call("preview", { ...original, text })
        .finally(() => node.removeAttribute("aria-busy"));
      const decay = answer.decay_seconds ?? answer.seconds;
      picture.src = answer.image;
      caption.append(element("i", {}, duration(decay)));
      radio.disabled = false;
      radio.onchange = () => {
        [chosen, trial.value, hearsReference.value] = [text, answer, false];
        buttonById("take").disabled = false;
        audition();
      };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      // Its sketch may have worked where the whole does not, so another is rolled in its place.
      const others = tries > 1 && await call("variations", original).catch(() => null);
      if (!others) return caption.append(element("i", { title: error.message }, "no sound"));
      text = others[kind.toLowerCase()][index];
      await load(tries - 1);
    }
  }
  return { node, load };
}

async function roll() {
  const own = ++round;
  await settled();
  const [{ document }, request] = [recipe.slot, recipe.request];
  const { near, far } = await call("variations", request);
  if (own !== round) return;
  [original, originalDocument, trial.value] = [request, document, null];
  const cells = Object.entries({ Near: near, Far: far }).flatMap(([kind, texts]) =>
    /** @type {string[]} */ (texts).map((text, index) => cell(kind, index, text))
  );
  byId("grid").replaceChildren(...cells.map(({ node }) => node));
  buttonById("take").disabled = true;
  if (!dialog.open) dialog.showModal();
  dialog.returnValue = "";
  fill(cells, own);
}

/** @type {(cells: ReturnType<typeof cell>[], own: number) => Promise<void>} */
async function fill(cells, own) {
  for (const { node, load } of cells) {
    if (own !== round) return;
    await load();
    if (own === round && node === cells[0].node) node.querySelector("input")?.focus();
  }
}

byId("surprise").onclick = reporting(() => whileBusy(byId("surprise"), "Rolling…", roll));
byId("roll").onclick = reporting(() => whileBusy(byId("roll"), "Rolling…", roll));
byId("leave").onclick = () => dialog.close();
dialog.onclose = reporting(async () => {
  round++;
  try {
    if (dialog.returnValue === "take") {
      await recipe.edit({
        action: "set_text",
        document: originalDocument,
        over: original.text,
        text: chosen,
      });
    }
    await heard();
  } finally {
    trial.value = null;
  }
});
