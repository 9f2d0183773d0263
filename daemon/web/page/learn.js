// Collects playings of a phrase from the notes that pass, and has the daemon make a pattern of them.
/** @import { Onset } from "./protocol.js" */
import { disclose, get, make, pitchName, toast, typed } from "./dom.js";
import { input } from "./health.js";
import { on, request } from "./link.js";

const rest = 3; // seconds of silence that end a playing
// The daemon's own limits: of playings, of a pattern's notes, and what fits in one command.
const mostPlayings = 8;
const mostNotes = 256;
const mostNotesInAll = 800;

const form = typed("#learn", HTMLFormElement);
const name = typed("#learn-name", HTMLInputElement);
const rhythm = typed("#learn-rhythm", HTMLInputElement);
const save = typed("#learn-save", HTMLButtonElement);

/** @type {Onset[][]} */
let playings = [];
let isPlaying = false;
let timer = 0;

/** @param {boolean} isFinal */
function learn(isFinal) {
  const fromZero = playings.map((notes) =>
    notes.map(([time, pitch]) => [Number((time - (notes[0]?.[0] ?? 0)).toFixed(3)), pitch]),
  );
  return request("learn", {
    name: name.value.trim() || "new pattern",
    playings: fromZero,
    rhythm: rhythm.checked,
    save: isFinal,
  });
}

async function preview() {
  const reply = playings.length > 0 ? await learn(false) : undefined;
  get("#learnt").textContent = !reply ? "" : reply.ok ? [reply.notes, ...reply.warnings].join("\n") : reply.error;
}

function show() {
  const rows = playings.map((notes, index) => {
    const discard = make("button", "", "Discard");
    discard.type = "button";
    discard.onclick = () => {
      playings.splice(index, 1);
      endPlaying();
      name.focus();
    };
    return make(
      "li",
      "",
      make("strong", "", `${index + 1}.`),
      make("span", "", notes.map(([, pitch]) => pitchName(pitch)).join(" ")),
      discard,
    );
  });
  get("#takes").replaceChildren(...rows);
  save.disabled = playings.length === 0;
}

function endPlaying() {
  clearTimeout(timer);
  isPlaying = false;
  show();
  preview();
}

on("note", ({ source, time, pitch, velocity, ignored }) => {
  if (form.hidden || source !== input.value || ignored || (velocity === 0 && !isPlaying)) return;
  clearTimeout(timer);
  timer = window.setTimeout(endPlaying, rest * 1000);
  if (velocity === 0) return;
  const isFull = isPlaying ? playings.at(-1)?.length === mostNotes : playings.length === mostPlayings;
  if (isFull || playings.flat().length === mostNotesInAll)
    return toast("No more notes fit. Save, or discard a playing.", true);
  if (!isPlaying) playings.push([]);
  isPlaying = true;
  playings.at(-1)?.push([time, pitch]);
  show();
});

disclose(get("#show-learn"), form, () => {
  playings = [];
  name.value = "";
  endPlaying();
});
rhythm.onchange = preview;
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  clearTimeout(timer);
  isPlaying = false;
  save.disabled = true;
  const reply = await learn(true);
  save.disabled = false;
  if (!reply.ok) return toast(`Not saved: ${reply.error}`, true);
  toast([`Saved ${name.value.trim()}. Play it to try it.`, ...reply.warnings].join(" "));
  get("#show-learn").click();
  get("#show-learn").focus();
});
