// The factory's recipes and the user's own. One plays as soon as it is picked.

/** @import { Listing } from "../types.js" */

import { audition, auditionUnlessStopped } from "../audio/player.js";
import { call, coalescing, Refusal } from "../state/api.js";
import { saves } from "../state/files.js";
import { remembered } from "../state/memory.js";
import { recipe } from "../state/recipe.js";
import { hearsReference } from "../state/reference.js";
import { setup } from "../state/setup.js";
import { Signal, watch } from "../state/signal.js";
import { hand, heard } from "../state/sound.js";
import { reporting, say } from "../state/status.js";
import { byId, element, iconButton, inputById, showPressed } from "../widgets/dom.js";
import { pane } from "./tabs.js";

/** @typedef {Listing & {shelf: "own" | "factory"}} Entry */

const search = inputById("search");
const list = byId("found");
const category = new Signal("all");
const favourites = remembered("favourites", /** @type {string[]} */ ([]));
/** @type {Entry[]} */
let entries = [];
/** @type {Entry | null} */
let wanted = null;
/** @type {Map<string, Promise<string>>} The pictures of the user's own, made one at a time. */
const ownPictures = new Map();

/** @param {Entry} entry */
const idOf = ({ shelf, name }) => `${shelf}/${name}`;

/** @param {Entry} entry */
function isInCategory(entry) {
  if (category.value === "favourites") return favourites.value.includes(idOf(entry));
  return ["all", entry.shelf === "own" && "mine", entry.tags[0]].includes(category.value);
}

// However many are tried in a row, one Undo goes back to the work.
const load = coalescing(reporting(async () => {
  if (!wanted) return;
  const { shelf, name } = wanted;
  hearsReference.value = false;
  await recipe.replace(async () => {
    const { text } = await call(shelf, { name });
    return { text, saved: text, name, bound: false };
  }, "browsing");
}));

/** @param {Entry} entry */
function pick(entry) {
  wanted = entry;
  auditionUnlessStopped();
  say("");
  load();
}

/** @param {string} name */
function ownPicture(name) {
  const picture = ownPictures.get(name) ?? Promise.all([...ownPictures.values(), heard()])
    .then(async () => (await call("own_thumbnail", { name })).image)
    .catch((error) => error instanceof Refusal ? "" : Promise.reject(error));
  ownPictures.set(name, picture);
  return picture;
}

const inSight = new IntersectionObserver((changes) => {
  for (const { target, isIntersecting } of changes) {
    if (!isIntersecting) continue;
    inSight.unobserve(target);
    ownPicture(target.getAttribute("data-name") ?? "").then((src) => {
      if (src) target.setAttribute("src", src);
    });
  }
});

/** @param {Entry} entry */
function row(entry) {
  const { name, description, shelf } = entry;
  const picture = element("img", { alt: "", loading: "lazy", "data-name": name });
  if (shelf === "own") inSight.observe(picture);
  else picture.src = `thumbnails/${name}.png`;
  const button = element(
    "button",
    { className: "sound", title: description, "data-name": name, onclick: () => pick(entry) },
    picture,
    element("b", {}, name, shelf === "own" && element("i", {}, "mine")),
    element("span", {}, description),
  );
  const star = iconButton(`${name} is a favourite`, "★");
  const id = idOf(entry);
  showPressed(star, favourites.value.includes(id));
  star.onclick = () => {
    const others = favourites.value.filter((each) => each !== id);
    favourites.value = favourites.value.includes(id) ? others : [...others, id];
    showPressed(star, favourites.value.includes(id));
  };
  return element("li", {}, button, star);
}

const buttons = () => /** @type {HTMLElement[]} */ ([...list.querySelectorAll(".sound")]);

/** Only one row takes the Tab key. The arrows reach the rest. */
function showCurrent() {
  const all = buttons();
  const named = all.filter(({ dataset }) => dataset.name === recipe.slot?.now.name);
  const current = named.find((each) => each === document.activeElement) ?? named[0];
  for (const button of all) {
    button.setAttribute("aria-current", String(button === current));
    for (const each of [button, button.nextElementSibling]) {
      each?.setAttribute("tabindex", button === (current ?? all[0]) ? "0" : "-1");
    }
  }
}

function showList() {
  const rows = entries.filter(isInCategory).map(row);
  const where = category.value === "all" ? "" : ` under "${category.value}"`;
  list.replaceChildren(
    ...rows.length ? rows : [element("li", { className: "hint" }, `None${where}.`)],
  );
  list.scrollTop = 0;
  showCurrent();
}

const find = coalescing(reporting(async () => {
  const found = await call("search", { text: search.value });
  entries = ["own", "factory"].flatMap((shelf) =>
    found[shelf].map((/** @type {Listing} */ listing) => ({ ...listing, shelf }))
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
  if (category.value !== "all") category.value = "all";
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

for (const name of ["all", "favourites", "mine", ...setup.categories]) {
  const button = element("button", { onclick: () => (category.value = name) }, name);
  byId("categories").append(button);
  watch([category], () => showPressed(button, category.value === name));
}
category.watchers.push(showList);
recipe.changed.watchers.push(() => hand.value || showCurrent());
watch([saves], () => {
  ownPictures.delete(recipe.slot?.now.name);
  find();
});
