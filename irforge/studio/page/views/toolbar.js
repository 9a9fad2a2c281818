// Picking, opening, saving and downloading, and the recipe's text.

import { call, upload } from "../state/api.js";
import { byId, element, option } from "../widgets/dom.js";
import { chooseFile, download } from "../widgets/files.js";
import { recipe } from "../state/recipe.js";
import { reporting, say, sayWarnings, whileBusy } from "./status.js";

const TYPING_PAUSE_MS = 400;
let typing = null;

export const openFile = reporting(async (file) => {
  const { text, warnings } = await call("open", { name: await upload(file) });
  await recipe.replace({ text, name: file.name.replace(/\.\w+$/, ""), bound: false });
  sayWarnings(warnings, `Opened a copy of ${file.name}.`);
});

export const save = reporting(async () => {
  await useTypedText();
  const { text } = recipe.request;
  const { name, path } = await call("save", { ...recipe.request, name: recipe.now.name });
  recipe.update({ name, saved: text });
  say(`Saved ${path}`);
});

async function downloadIr() {
  await useTypedText();
  const file = await call("download", {
    ...recipe.request,
    name: recipe.now.name,
    target: byId("target").value,
  });
  download(file);
  sayWarnings(file.warnings, `Downloaded ${file.name}`);
}

async function useTypedText() {
  if (typing !== null) {
    clearTimeout(typing);
    typing = null;
    await recipe.replace({ text: byId("toml").value }, "typing");
  }
  await recipe.settled();
}

function recipeList(recipes) {
  const groups = Map.groupBy(recipes, ({ tags }) => tags[0]);
  const group = ([label, members]) =>
    element(
      "optgroup",
      { label },
      ...members.map(({ name, description }) => option(name, name, description)),
    );
  return [
    element("option", { value: "", hidden: true }, "Factory recipes"),
    ...[...groups].map(group),
  ];
}

export function showToolbar() {
  const { text, name, bound } = recipe.now;
  if (typing === null && byId("toml").value !== text) byId("toml").value = text;
  Object.assign(byId("name"), { value: name, readOnly: bound });
  byId("recipes").value = name;
  if (bound || !byId("recipes").value) byId("recipes").value = "";
  byId("unsaved").hidden = text === recipe.saved;
  byId("undo").disabled = !recipe.past.length;
  byId("redo").disabled = !recipe.future.length;
  byId("blurb").textContent = byId("blurb").title = recipe.tables?.description ?? "";
  document.title = `${name} - irforge studio`;
}

export function startToolbar(setup) {
  byId("recipes").append(...recipeList(setup.recipes));
  byId("recipes").onchange = reporting(async ({ target: { value: name } }) => {
    await recipe.replace(async () => ({
      text: (await call("factory", { name })).text,
      name,
      bound: false,
    }));
    recipe.update({ saved: recipe.now.text });
    say("");
  });
  byId("target").append(
    option("", "WAV"),
    ...Object.entries(setup.targets).map(([name, loader]) => option(name, loader)),
  );
  byId("open").onclick = () => chooseFile(openFile);
  byId("name").onchange = ({ target }) =>
    recipe.update({ name: target.value.trim() || "untitled" });
  byId("surprise").onclick = reporting(() =>
    recipe.replace(async (request) => ({ text: (await call("surprise", request)).text }))
  );
  byId("undo").onclick = reporting(recipe.undo);
  byId("redo").onclick = reporting(recipe.redo);
  byId("save").onclick = save;
  byId("download").onclick = reporting(() =>
    whileBusy(byId("download"), "Download IR", downloadIr)
  );
  byId("toml").oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(reporting(useTypedText), TYPING_PAUSE_MS);
  };
}
