// The on-screen keyboard: by touch, by mouse, by arrows and Enter, or by typing.
import { disclose, get, isBlack, make, pitchName, typed } from "./dom.js";
import { input } from "./health.js";
import { act } from "./link.js";

// By place and not by letter, so that they lie like a piano's keys in any layout.
const typedKeys = [..."AWSEDFTGYHUJKOLP"].map((letter) => `Key${letter}`);
const panel = get("#keyboard");
const board = get("#keys");
const sound = typed("#sound", HTMLInputElement);

/** @type {Map<number, HTMLElement>} */
const keys = new Map();
/** @type {Map<string | number, { pitch: number, input: string }>} by the pointer or typed key that holds it */
const held = new Map();
let lowest = 60;
let octaves = 0;
/** @type {AudioContext | undefined} */
let audio;

/** @param {number} pitch */
function chime(pitch) {
  audio ??= new AudioContext();
  const tone = new OscillatorNode(audio, { type: "triangle", frequency: 440 * 2 ** ((pitch - 69) / 12) });
  const level = new GainNode(audio, { gain: 0.25 });
  level.gain.setTargetAtTime(0, audio.currentTime, 0.2);
  tone.connect(level).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 1.5);
}

/** @type {(finger: string | number, pitch: number) => void} */
function press(finger, pitch) {
  if (held.has(finger) || pitch > 127) return;
  const note = { pitch, input: input.value };
  held.set(finger, note);
  keys.get(pitch)?.classList.add("down");
  act("play", note);
  if (sound.checked) chime(pitch);
}

/** @param {string | number} finger */
function release(finger) {
  const note = held.get(finger);
  if (!note) return;
  held.delete(finger);
  keys.get(note.pitch)?.classList.remove("down");
  act("play", { ...note, velocity: 0 });
}

function releaseAll() {
  for (const finger of held.keys()) release(finger);
}

/** @param {number} pitch */
function makeKey(pitch) {
  const key = make("button", isBlack(pitch) ? "black" : "", pitch % 12 === 0 ? pitchName(pitch) : "");
  key.setAttribute("aria-label", pitchName(pitch));
  key.tabIndex = pitch === lowest ? 0 : -1;
  key.onpointerdown = (event) => event.button === 0 && press(event.pointerId, pitch);
  key.onkeydown = (event) => {
    if (event.key === "Enter" || event.key === " ") press(event.code, pitch);
    else if (event.key === "ArrowLeft" || event.key === "ArrowRight")
      keys.get(pitch + (event.key === "ArrowLeft" ? -1 : 1))?.focus();
    else return;
    event.preventDefault();
  };
  keys.set(pitch, key);
  return key;
}

const fittingOctaves = () => Math.min(3, Math.max(1, Math.floor(board.clientWidth / 290)));

/** @param {number} shift in semitones */
function layOut(shift) {
  const hadFocus = board.contains(document.activeElement);
  octaves = fittingOctaves();
  lowest = Math.min(120 - 12 * octaves, Math.max(0, lowest + shift));
  keys.clear();
  board.style.setProperty("--black", `${66 / (7 * octaves + 1)}%`);
  board.replaceChildren(...Array.from({ length: 12 * octaves + 1 }, (_, step) => makeKey(lowest + step)));
  if (hadFocus) keys.get(lowest)?.focus();
}

disclose(get("#show-keys"), panel, releaseAll);
new ResizeObserver(() => fittingOctaves() === octaves || layOut(0)).observe(board);
addEventListener("renamed", () => layOut(0));
board.oncontextmenu = () => false;
get("#lower").onclick = () => layOut(-12);
get("#higher").onclick = () => layOut(12);
addEventListener("pointerup", (event) => release(event.pointerId));
addEventListener("pointercancel", (event) => release(event.pointerId));
addEventListener("keyup", (event) => release(event.code));
addEventListener("blur", releaseAll);
addEventListener("keydown", (event) => {
  const isWriting = event.target instanceof Element && event.target.matches("select, dialog *, #find, #learn-name");
  if (panel.hidden || isWriting || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.code === "KeyZ" || event.code === "KeyX") layOut(event.code === "KeyZ" ? -12 : 12);
  if (typedKeys.includes(event.code)) press(event.code, lowest + typedKeys.indexOf(event.code));
});
