const clips = [...document.querySelectorAll("audio")];
const choices = [...document.querySelectorAll(".choice")];
const play = document.getElementById("play");
const position = document.getElementById("position");
let current = clips[1];

function choose(index) {
  const previous = current;
  current = clips[index];
  choices.forEach((choice, each) => choice.setAttribute("aria-pressed", each === index));
  if (current === previous) return;
  current.currentTime = previous.currentTime;
  if (!previous.paused) start();
  previous.pause();
}

function start() {
  // A quick switch pauses a clip before it has started, which rejects this promise harmlessly.
  current.play().catch(() => {});
}

function toggle() {
  if (current.paused) start();
  else current.pause();
  play.textContent = current.paused ? "Play" : "Pause";
}

play.addEventListener("click", toggle);
choices.forEach((choice, index) => choice.addEventListener("click", () => choose(index)));
position.addEventListener("input", () => (current.currentTime = position.value * current.duration));
for (const clip of clips) {
  clip.addEventListener(
    "timeupdate",
    () => (position.value = current.currentTime / current.duration),
  );
}
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const index = choices.findIndex((choice) => choice.dataset.key === event.key.toUpperCase());
  if (index >= 0) choose(index);
  if (event.key === " ") {
    event.preventDefault();
    toggle();
  }
});
choose(1);
