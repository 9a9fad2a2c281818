// The factory's recipes and the user's own. One plays as soon as it is picked.

/** @import { Listing } from "../types.js" */
/** @import { Entry } from "./shelves.js" */

import { audition, auditionUnlessStopped } from "../audio/player.js";
import { call, coalescing, Refusal } from "../state/api.js";
import { recipe } from "../state/recipe.js";
import { hearsReference } from "../state/reference.js";
import { setup } from "../state/setup.js";
import { Signal, watch } from "../state/signal.js";
import { hand, heard } from "../state/sound.js";
import { reporting, say } from "../state/status.js";
import { partOfWork } from "../state/work.js";
import { byId, element, inputById, keepingFocus, showPressed } from "../widgets/dom.js";
import { buttonsFor, favourites, idOf, showStars } from "./shelves.js";
import { pane } from "./tabs.js";

const LABELS = { own: "mine", opened: "opened", factory: "", trash: "" };

const search = inputById("search");
const list = byId("found");
const category = new Signal("all");
/** @type {Entry[]} */
let entries = [];
/** @type {Entry | null} */
let wanted = null;
/** @type {Map<string, Promise<string>>} The pictures of the user's own, made one at a time. */
const ownPictures = new Map();
/** @type {WeakMap<Element, Entry>} */
const pictured = new WeakMap();

/** @param {Entry} entry */
function isInCategory(entry) {
  if (entry.shelf === "trash") return category.value === "trash";
  if (category.value === "favourites") return favourites.value.includes(idOf(entry));
  return ["all", entry.shelf !== "factory" && "mine", entry.tags[0]].includes(category.value);
}

const load = coalescing(reporting(async () => {
  hearsReference.value = false;
  await recipe.edit({ action: "open_recipe", shelf: wanted?.shelf, name: wanted?.name });
}));

/** @param {Entry} entry */
function pick(entry) {
  wanted = entry;
  auditionUnlessStopped();
  say("");
  load();
}

/** @param {Entry} entry */
function ownPicture({ shelf, name, modified }) {
  const key = `${shelf}/${name}/${modified}`;
  const picture = ownPictures.get(key) ?? Promise.all([...ownPictures.values(), heard()])
    .then(async () => (await call("own_thumbnail", { shelf, name })).image)
    .catch((error) => error instanceof Refusal ? "" : Promise.reject(error));
  ownPictures.set(key, picture);
  return picture;
}

const inSight = new IntersectionObserver((changes) => {
  for (const { target, isIntersecting } of changes) {
    const entry = pictured.get(target);
    if (!isIntersecting || !entry) continue;
    inSight.unobserve(target);
    ownPicture(entry).then((src) => src && target.setAttribute("src", src));
  }
});

/** @param {Entry} entry */
function row(entry) {
  const { name, description, shelf } = entry;
  const picture = element("img", { alt: "", loading: "lazy" });
  if (shelf === "factory") picture.src = `thumbnails/${name}.png`;
  else {
    pictured.set(picture, entry);
    inSight.observe(picture);
  }
  const button = element(
    "button",
    { id: idOf(entry), className: "sound", title: description, onclick: () => pick(entry) },
    picture,
    element("b", {}, name, LABELS[shelf] && element("i", {}, LABELS[shelf])),
    element("span", {}, description),
  );
  button.dataset.name = name;
  return element("li", { className: shelf }, button, buttonsFor(entry));
}

const buttons = () => /** @type {HTMLElement[]} */ ([...list.querySelectorAll(".sound")]);

/** Only one row takes the Tab key. The arrows reach the rest. */
function showCurrent() {
  const all = buttons();
  const { name, file } = recipe.slot;
  const named = all.filter(({ dataset }) => dataset.name === name);
  const current = named.find((each) => each === document.activeElement) ??
    named.find(({ id }) => !id.startsWith("factory/") === Boolean(file));
  for (const button of all) {
    button.setAttribute("aria-current", String(button === current));
    for (const each of button.parentNode?.querySelectorAll("button") ?? []) {
      each.tabIndex = button === (current ?? all[0]) ? 0 : -1;
    }
  }
}

function showList() {
  const rows = entries.filter(isInCategory).map(row);
  const where = category.value === "all" ? "" : ` under "${category.value}"`;
  const none = element("li", { className: "hint" }, `None${where}.`);
  keepingFocus(() => list.replaceChildren(...rows.length ? rows : [none]));
  showStars();
  showCurrent();
}

const find = coalescing(reporting(async () => {
  const found = await call("search", { words: search.value });
  entries = ["opened", "own", "factory", "trash"].flatMap((shelf) =>
    found[shelf].map((/** @type {Listing} */ listing) => ({
      ...listing,
      shelf,
      modified: found.modified[`${shelf}/${listing.name}`],
    }))
  );
  showList();
}));

/** @param {HTMLElement | undefined} button */
function goTo(button) {
  audition();
  button?.focus();
  button?.click();
}

export function focusSearch() {
  if (!search.checkVisibility()) pane.value = "sounds";
  search.focus();
  search.select();
}

search.oninput = () => {
  if (!["all", "trash"].includes(category.value)) category.value = "all";
  list.scrollTop = 0;
  find();
};
/** @param {KeyboardEvent} event */
search.onkeydown = async (event) => {
  if (!["Enter", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  await find();
  goTo(buttons()[0]);
};
/** @param {KeyboardEvent} event */
list.onkeydown = (event) => {
  const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!by) return;
  event.preventDefault();
  const all = buttons();
  goTo(all[all.findIndex((each) => each.parentNode?.contains(document.activeElement)) + by]);
};

/**
 * A category shows all that is in it, so it ends a search, as a search ends a category.
 * @param {string} name
 */
function showCategory(name) {
  [category.value, list.scrollTop] = [name, 0];
  if (!search.value) return showList();
  search.value = "";
  find();
}

for (const name of ["all", "favourites", "mine", ...setup.categories, "trash"]) {
  const button = element("button", { onclick: () => showCategory(name) }, name);
  byId("categories").append(button);
  watch([category], () => showPressed(button, category.value === name));
}
favourites.watchers.push(() => category.value === "favourites" ? showList() : showStars());
recipe.changed.watchers.push(() => hand.value || showCurrent());
watch([partOfWork((view) => view.conditions.library)], find);
