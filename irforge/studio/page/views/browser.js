// The factory's recipes, the user's own and the library's IRs. One plays as soon as it is picked.

/** @import { Entry, Folder } from "../types.js" */

import { audition, auditionUnlessStopped } from "../audio/player.js";
import { call, coalescing } from "../state/api.js";
import { recipe } from "../state/recipe.js";
import { hearsReference } from "../state/reference.js";
import { setup } from "../state/setup.js";
import { Signal, watch } from "../state/signal.js";
import { hand } from "../state/sound.js";
import { reporting, say } from "../state/status.js";
import { partOfWork } from "../state/work.js";
import { byId, element, inputById, keepingFocus, showPressed } from "../widgets/dom.js";
import { Rows } from "../widgets/rows.js";
import { buttonsFor, favourites, idOf, showStars } from "./shelves.js";
import { pane } from "./tabs.js";
import { thumbnail } from "./thumbnails.js";

const LABELS = { own: "mine", opened: "opened", factory: "", trash: "", library: "" };

const search = inputById("search");
const list = byId("found");
const rows = new Rows(list, row, showCurrent);
const category = new Signal("all"); // Or a folder's path.
const indexing = partOfWork((view) => view.conditions.indexing);
/** @type {{found: Entry[], folders: Folder[], warnings: string[], why_none: string}} */
let answer = { found: [], folders: [], warnings: [], why_none: "" };
/** @type {Entry | null} */
let wanted = null;
/** @type {{name: string, sound: object} | null} What the list is in order of likeness to. */
let like = null;
let listed = ""; // The category that the rows are of.

const chosenFolder = () => answer.folders.find(({ folder }) => folder === category.value);

/** @param {Entry} entry */
function isInCategory(entry) {
  const { shelf, file } = entry;
  if (shelf === "trash") return category.value === "trash";
  if (category.value === "favourites") return favourites.value.includes(idOf(entry));
  if (chosenFolder()) return ["/", "\\"].some((end) => file?.startsWith(category.value + end));
  const isMine = ["own", "opened"].includes(shelf);
  return ["all", isMine && "mine", entry.category].includes(category.value);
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
function row(entry) {
  const { title, description, shelf, file, distance } = entry;
  const label = LABELS[shelf];
  const button = element(
    "button",
    { id: idOf(entry), className: "sound", onclick: () => pick(entry) },
    thumbnail(entry),
    element("b", {}, title, label && element("i", {}, label)),
    element(
      "span",
      {},
      distance === undefined ? "" : `${distance.toFixed(1)} apart. `,
      description,
    ),
  );
  button.title = [description, file].filter(Boolean).join("\n");
  button.dataset.name = title;
  return element("li", { className: shelf }, button, buttonsFor(entry));
}

/** Only one row takes the Tab key. The arrows reach the rest. */
function showCurrent() {
  const { name, file } = recipe.slot;
  const { present } = rows;
  const named = present.filter(([entry]) => entry.title === name);
  const current = named.find(([entry]) => wanted && idOf(entry) === idOf(wanted)) ??
    named.find(([{ shelf }]) => ["own", "opened"].includes(shelf) === Boolean(file));
  for (const each of present) {
    each[1].querySelector(".sound")?.setAttribute("aria-current", String(each === current));
    for (const button of each[1].querySelectorAll("button")) {
      button.tabIndex = each === (current ?? present[0]) ? 0 : -1;
    }
  }
}

function showRemark() {
  const unreadable = chosenFolder()?.unreadable;
  const remarks = [
    like && `Nearest to ${like.name} first.`,
    ...answer.warnings,
    unreadable && `These cannot be read as IRs: ${unreadable}.`,
    indexing.value,
  ];
  byId("listed").textContent = remarks.filter(Boolean).join(" ");
}

function showList() {
  listed = category.value;
  const folder = chosenFolder();
  keepingFocus(() => rows.show(answer.found.filter(isInCategory)));
  const where = category.value === "all" ? "" : ` under "${folder?.name ?? category.value}"`;
  const away = folder?.away && "That folder is away. Is its drive unplugged?";
  const none = away || answer.why_none || `None${where}.`;
  if (!rows.items.length) list.append(element("li", { className: "hint" }, none));
  showRemark();
}

/** @type {(name: string, label?: string, properties?: object) => HTMLElement} */
function categoryButton(name, label = name, properties = {}) {
  const button = element("button", { onclick: () => showCategory(name), ...properties }, label);
  button.id = `category-${name}`;
  showPressed(button, category.value === name);
  return button;
}

function showCategories() {
  const buttons = [
    ...["all", "favourites", "mine", ...setup.categories, "trash"].map((n) => categoryButton(n)),
    ...answer.folders.map(({ folder, name, away }) =>
      categoryButton(folder, away ? `${name} (away)` : name, { className: "folder", title: folder })
    ),
  ];
  // Most answers change none of them, and a click that is under way must not lose its button.
  const markup = buttons.map((each) => each.outerHTML).join("");
  if (markup === byId("categories").innerHTML) return;
  keepingFocus(() => byId("categories").replaceChildren(...buttons));
}

const find = coalescing(reporting(async () => {
  const before = JSON.stringify(answer);
  answer = await call("search", { words: search.value, like: like?.sound }).catch((error) => {
    like = null; // A sound that cannot be rendered must not fail every later search.
    throw error;
  });
  showCategories();
  // Coming back to the window is often by a click on a row, which must stay under the pointer.
  if (JSON.stringify(answer) !== before || category.value !== listed) showList();
}));

/** @param {number} index */
function goTo(index) {
  const button = /** @type {HTMLElement | null} */ (rows.at(index)?.querySelector(".sound"));
  audition();
  button?.focus();
  button?.click();
}

export function focusSearch() {
  if (!search.checkVisibility()) pane.value = "sounds";
  search.focus();
  search.select();
}

/** A search stays inside a folder or the trash, and leaves any other category. */
function searchAnew() {
  if (!chosenFolder() && category.value !== "trash") category.value = "all";
  list.scrollTop = 0;
  find();
}

search.oninput = searchAnew;
/** @param {KeyboardEvent} event */
search.onkeydown = byId("more-like").onkeydown = async (event) => {
  if (event.key !== "ArrowDown" && !(event.key === "Enter" && event.target === search)) return;
  event.preventDefault();
  await find();
  goTo(0);
};
/** @param {KeyboardEvent} event */
list.onkeydown = (event) => {
  const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!by) return;
  event.preventDefault();
  goTo(rows.focused + by);
};
byId("more-like").onclick = () => {
  like = { name: recipe.slot.name, sound: recipe.request };
  search.value = "";
  if (category.value === "trash") category.value = "all";
  searchAnew();
};

/**
 * A category shows all that is in it, so it ends a search, as a search ends a category.
 * @param {string} name
 */
function showCategory(name) {
  [category.value, list.scrollTop] = [name, 0];
  if (!search.value && !like) return showList();
  [search.value, like] = ["", null];
  find();
}

watch([category], showCategories);
indexing.watchers.push(showRemark);
favourites.watchers.push(() => category.value === "favourites" ? showList() : showStars());
recipe.changed.watchers.push(() => hand.value || showCurrent());
watch([partOfWork(({ conditions }) => [conditions.library, conditions.folders])], find);
// Files may have come or gone while the user was in another program.
addEventListener("focus", () => answer.folders.length && find());
