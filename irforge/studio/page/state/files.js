// What the user's files can become.

import { Refusal, upload } from "./api.js";
import { recipe } from "./recipe.js";
import { Signal } from "./signal.js";
import { say, sayWarnings, status } from "./status.js";
import { act } from "./work.js";

/**
 * Files that are to be one IR or recipe, as the server takes them.
 * @typedef {{files: Record<string, string>, layout?: string | null, is_ir?: boolean}} Dropped
 */

/** @typedef {[name: string, upload: string][]} Uploads */

/** How many drops of files are still being taken in. */
export const dropsUnderWay = new Signal(0);

/** @param {string} name */
export const stem = (name) => name.replace(/\.\w+$/, "");

/**
 * Text may also be an IR, as REW exports one.
 * @param {File} file
 */
async function mayBeRecipe(file) {
  if (!/\.txt$/i.test(file.name)) return /\.toml$/i.test(file.name);
  const numbers = (await file.slice(0, 8192).text()).match(/^\s*[-+]?[\d.,]+(e[-+]?\d+)?\s*$/gim);
  return (numbers?.length ?? 0) < 20;
}

/** @param {File[]} files */
export async function soundsAndRecipes(files) {
  const kinds = await Promise.all(files.map(mayBeRecipe));
  const [sounds, texts] = [false, true].map((kind) => files.filter((_, n) => kinds[n] === kind));
  const isToml = (/** @type {File} */ file) => Number(/\.toml$/i.test(file.name));
  return { sounds, recipes: texts.toSorted((first, second) => isToml(second) - isToml(first)) };
}

/**
 * Uses the sounds, or if there are none the recipes. Each file that is not used is named.
 * @type {(files: File[], use: (uploads: Uploads) => Promise<unknown>) => Promise<void>}
 */
export function withUploads(files, use) {
  dropsUnderWay.value++;
  return uploadAndUse(files, use).finally(() => dropsUnderWay.value--);
}

/** @type {typeof withUploads} */
async function uploadAndUse(files, use) {
  const { sounds, recipes } = await soundsAndRecipes(files);
  const faults = sounds.length ? recipes.map(({ name }) => `${name} is not audio.`) : [];
  /** @type {Uploads} */
  const uploads = [];
  for (const file of sounds.length ? sounds : recipes) {
    try {
      uploads.push([file.name, await upload(file)]);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      faults.push(error.message);
    }
  }
  if (!uploads.length) throw new Refusal(faults.join(" "));
  await use(uploads).catch((error) => {
    if (error instanceof Refusal) error.message = [error.message, ...faults].join(" ");
    throw error;
  });
  if (faults.length) sayWarnings(faults, status.value.text);
}

/** @param {Dropped} dropped */
const nameOf = ({ files }) => Object.keys(files)[0];

/**
 * A recipe, the recipe in a rendered WAV, or any other IR as it is.
 * @param {Dropped} dropped
 */
export async function openFile(dropped) {
  const { warnings } = await recipe.edit({ action: "open_file", ...dropped });
  sayWarnings(warnings, `Opened ${nameOf(dropped)}. Undo goes back.`);
}

/** @param {Dropped} dropped */
export async function useAsReference(dropped) {
  const { warnings } = await act("use_reference", dropped);
  sayWarnings(warnings, `${nameOf(dropped)} is the reference.`);
}

/**
 * In place of the generator. The chain stays.
 * @param {Dropped} dropped
 * @param {"sample" | "file"} generator
 */
export async function useAsSource(dropped, generator) {
  const { warnings } = await recipe.edit({ action: "use_source", ...dropped, generator });
  const advice = " Drag over it to take a part, and set Decay to make a hall of it.";
  sayWarnings(warnings, `${nameOf(dropped)} is the source.${generator === "sample" ? advice : ""}`);
}

/**
 * For a use that takes one file. The others are named.
 * @type {(files: File[], use: (name: string, upload: string) => Promise<unknown>) => Promise<void>}
 */
export const withFirstUpload = (files, use) =>
  withUploads(files, async ([[name, upload], ...others]) => {
    await use(name, upload);
    const left = others.map(([each]) => each).join(", ");
    if (left) sayWarnings([`This takes one file, so it left out ${left}.`], status.value.text);
  });

/**
 * @param {File[]} files
 * @param {string} key A setting that names a file.
 */
export const useFileFor = (files, key) =>
  withFirstUpload(files, async (name, upload) => {
    const { type } = recipe.resolved.generator;
    if (key === "generator.path" && ["sample", "file"].includes(type)) {
      await useAsSource({ files: { [name]: upload }, is_ir: true }, type);
    } else {
      await recipe.edit({ action: "set_file", key, upload });
      say(`It now uses ${name}.`);
    }
  });

export async function save() {
  const { path, warnings } = await recipe.edit({ action: "save" });
  sayWarnings(warnings, `Saved ${path}${warnings.length ? "." : ""}`);
}
