// What the user's files can become.

import { call, Refusal, upload } from "./api.js";
import { recipe } from "./recipe.js";
import { useRecipeAsReference, useReference } from "./reference.js";
import { Signal } from "./signal.js";
import { say, sayWarnings } from "./status.js";

/** Set when the user's own recipes have changed. */
export const saves = new Signal(null);

/** @param {string} name */
export const stem = (name) => name.replace(/\.\w+$/, "");

/**
 * Text may also be an IR, as REW exports one.
 * @param {File} file
 */
export async function mayBeRecipe(file) {
  if (!/\.txt$/i.test(file.name)) return /\.toml$/i.test(file.name);
  const numbers = (await file.slice(0, 8192).text()).match(/^\s*[-+]?[\d.,]+(e[-+]?\d+)?\s*$/gim);
  return (numbers?.length ?? 0) < 20;
}

/** @param {File} file */
async function recipeIn(file) {
  const { text, is_recipe, warnings } = await call("open", { name: await upload(file) });
  if (!is_recipe) throw new Refusal(`${file.name} is not a recipe: it has no [generator].`);
  return { sound: { text, saved: text, name: stem(file.name), bound: false }, warnings };
}

/**
 * A recipe, the recipe in a rendered WAV, or any other IR as it is.
 * @param {File} file
 */
export async function openFile(file) {
  const { sound, warnings } = await recipeIn(file);
  await recipe.replace(sound);
  sayWarnings(warnings, `Opened ${file.name}. Undo goes back.`);
}

/** @param {File} file */
export async function useFileAsReference(file) {
  if (await mayBeRecipe(file)) await useRecipeAsReference((await recipeIn(file)).sound);
  else await useReference(await upload(file));
}

/**
 * In place of the generator. The chain stays.
 * @param {File} file
 * @param {"sample" | "file"} generator
 */
export async function useFileAsSource(file, generator) {
  const name = await upload(file);
  await recipe.replace(async () => {
    const { text } = await call("use_source", { ...recipe.request, upload: name, generator });
    return recipe.now.bound ? { text } : { text, saved: "", name: stem(file.name) };
  });
  say(
    `${file.name} is the source.${
      generator === "sample"
        ? " Drag over it to take a part, and set Decay to make a hall of it."
        : ""
    }`,
  );
}

/**
 * @param {File} file
 * @param {string} key A setting that names a file.
 */
export async function useFileFor(file, key) {
  if (key === "generator.path" && ["sample", "file"].includes(recipe.resolved.generator.type)) {
    return await useFileAsSource(file, recipe.resolved.generator.type);
  }
  const { path } = await call("path", { ...recipe.request, name: await upload(file) });
  await recipe.edit({ values: { [key]: path } });
}

export async function save() {
  await recipe.settled();
  const { text } = recipe.now;
  const { name, path } = await call("save", recipe.now);
  recipe.relabel({ name, saved: text });
  saves.value = null;
  say(`Saved ${path}`);
}
