const body = document.querySelector("tbody");
const rows = [...body.rows];
const audio = document.querySelector("audio");
const only = document.getElementById("only");
const storageKey = `irforge-picks:${location.pathname}`;
const box = (row) => row.querySelector("input");
const picked = () => rows.filter((row) => box(row).checked);
// Another run may put another sound under the same name.
const soundOf = (row) => `${row.dataset.file} ${row.dataset.key}`;
const say = (text) => (document.getElementById("note").textContent = text);
let playing = null;
let own = null; // The user's audio, its context, and what is sounding.

function showPicks() {
  const filtering = only.getAttribute("aria-pressed") === "true";
  for (const row of rows) row.hidden = filtering && !box(row).checked;
  document.getElementById("count").textContent = picked().length;
}

function hear(button) {
  playing?.setAttribute("aria-pressed", false);
  playing = button === playing ? null : button;
  audio.pause();
  own?.output?.disconnect();
  if (!playing) return;
  playing.setAttribute("aria-pressed", true);
  if (own) return hearOwn(playing).catch((error) => say(error.message));
  audio.src = playing.dataset.src;
  // A quick second click interrupts the first, which rejects this promise harmlessly.
  audio.play().catch(() => {});
}

async function hearOwn(button) {
  const member = await memberOf(button.closest("tr"));
  const { output, seconds } = await auditioned(own.context, own.audio, member);
  if (button !== playing) return;
  own.output?.disconnect();
  own.output = output;
  output.connect(own.context.destination);
  setTimeout(() => own.output === output && button === playing && hear(null), 1000 * seconds);
}

async function useOwn(file) {
  hear(null);
  const context = own?.context ?? new AudioContext();
  try {
    own = { context, audio: await context.decodeAudioData(await file.arrayBuffer()) };
    context.resume();
    say(`Each IR now plays on ${file.name}.`);
  } catch {
    say(`The browser cannot play ${file.name}. Try a WAV, FLAC or MP3.`);
  }
}

async function collect() {
  const chosen = picked();
  if (!chosen.length) return say("Tick some first.");
  const href = URL.createObjectURL(zipped(await Promise.all(chosen.map(memberOf))));
  Object.assign(document.createElement("a"), { href, download: "picks.zip" }).click();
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
  localStorage.setItem(storageKey, JSON.stringify(picked().map(soundOf)));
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
  navigator.clipboard.writeText(picked().map((row) => row.dataset.file).join("\n"));
});
document.getElementById("collect").addEventListener("click", () => {
  collect().catch((error) => say(error.message));
});
document.getElementById("own").addEventListener("click", () => {
  const input = Object.assign(document.createElement("input"), { type: "file" });
  input.addEventListener("change", () => useOwn(input.files[0]));
  input.click();
});

const remembered = new Set(JSON.parse(localStorage.getItem(storageKey) ?? "[]"));
for (const row of rows) box(row).checked = remembered.has(soundOf(row));
showPicks();
