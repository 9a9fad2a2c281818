// The buttons on a listed sound: its star, and for the user's own, renaming and deleting.

/** @import { Entry } from "../types.js" */

import { reporting, say, sayWarnings } from "../state/status.js";
import { act, actNow, partOfWork } from "../state/work.js";
import { byId, dialogById, element, iconButton, inputById, showPressed } from "../widgets/dom.js";

export const favourites = partOfWork((view) => view.favourites);

/** @param {Entry} entry */
export const idOf = ({ shelf, name }) => `${shelf}/${name}`;

/** @type {(star: Element, isFavourite: boolean) => void} */
function showStar(star, isFavourite) {
  showPressed(star, isFavourite);
  star.textContent = isFavourite ? "★" : "☆";
}

export function showStars() {
  for (const star of byId("found").querySelectorAll(".star")) {
    showStar(star, favourites.value.includes(star.id.replace("star-", "")));
  }
}

/** @param {Entry} entry */
function starButton(entry) {
  const { shelf, name } = entry;
  const star = iconButton(`${entry.title} is a favourite`, "☆", { id: `star-${idOf(entry)}` });
  showStar(star, favourites.value.includes(idOf(entry)));
  star.classList.add("star");
  star.onclick = reporting(() => {
    const is_favourite = star.getAttribute("aria-pressed") !== "true";
    showStar(star, is_favourite);
    // At once, and even if the page is then closed.
    return actNow("star", { shelf, name, is_favourite }, { keepalive: true });
  });
  return star;
}

/** @param {string} name */
function askForName(name) {
  const [dialog, box] = [dialogById("rename"), inputById("new-name")];
  say("");
  box.value = name;
  byId("rename-form").onsubmit = reporting(async (/** @type {Event} */ event) => {
    event.preventDefault(); // It stays open if the name is refused.
    await act("rename_recipe", { name, to: box.value.trim() });
    dialog.close();
  });
  dialog.showModal();
  box.select();
}

const remove = reporting(async (/** @type {string} */ name) => {
  await act("delete_recipe", { name });
  say(`${name} is under "trash", from where it can be put back.`);
});

const restore = reporting(async (/** @type {string} */ name) => {
  sayWarnings((await act("restore_recipe", { name })).warnings, `${name} is back under "mine".`);
});

/** @param {Entry} entry */
export function buttonsFor(entry) {
  const { shelf, name } = entry;
  // The second click of a double click would land on the row that has moved up.
  /** @type {(label: string, symbol: string, action: (name: string) => void) => HTMLElement} */
  const button = (label, symbol, action) =>
    iconButton(`${label} ${name}`, symbol, {
      onclick: (/** @type {MouseEvent} */ { detail }) => detail > 1 || action(name),
    });
  return element(
    "div",
    { className: "actions" },
    shelf === "own" && button("Rename", "✎", askForName),
    shelf === "own" && button("Delete", "×", remove),
    shelf === "trash" ? button("Put back", "↩", restore) : starButton(entry),
  );
}

byId("leave-rename").onclick = () => dialogById("rename").close();
