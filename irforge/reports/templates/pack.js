const body = document.querySelector("tbody");
const rows = [...body.rows];
const audio = document.querySelector("audio");
const only = document.getElementById("only");
const storageKey = `irforge-picks:${location.pathname}`;
const box = (row) => row.querySelector("input");
const picked = () => rows.filter((row) => box(row).checked).map((row) => row.dataset.file);
let playing = null;

function showPicks() {
  const filtering = only.getAttribute("aria-pressed") === "true";
  for (const row of rows) row.hidden = filtering && !box(row).checked;
  document.getElementById("count").textContent = picked().length;
}

function hear(button) {
  playing?.setAttribute("aria-pressed", false);
  playing = button === playing ? null : button;
  audio.pause();
  if (!playing) return;
  playing.setAttribute("aria-pressed", true);
  audio.src = playing.dataset.src;
  // A quick second click interrupts the first, which rejects this promise harmlessly.
  audio.play().catch(() => {});
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const each of heading.parentNode.cells) each.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const key = (row) => {
    const { value } = row.cells[heading.cellIndex].dataset;
    return value === "" ? Number.MAX_VALUE : sign * value;
  };
  body.append(...rows.toSorted((first, second) => key(first) - key(second)));
}

body.addEventListener("click", ({ target }) => target.matches(".hear") && hear(target));
body.addEventListener("change", () => {
  showPicks();
  localStorage.setItem(storageKey, JSON.stringify(picked()));
});
audio.addEventListener("ended", () => hear(null));
for (const button of document.querySelectorAll(".sort")) {
  button.addEventListener("click", () => sortBy(button.parentNode));
}
only.addEventListener("click", () => {
  only.setAttribute("aria-pressed", only.getAttribute("aria-pressed") !== "true");
  showPicks();
});
document.getElementById("copy").addEventListener("click", () => {
  navigator.clipboard.writeText(picked().join("\n"));
});

const remembered = new Set(JSON.parse(localStorage.getItem(storageKey) ?? "[]"));
for (const row of rows) box(row).checked = remembered.has(row.dataset.file);
showPicks();
