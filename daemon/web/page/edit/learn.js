// Collects playings of a phrase from the notes that pass, and has the daemon make a pattern of them.
/** @import { Events, Reply } from "../core/protocol.js" */
/** @import { Form } from "./form.js" */
import { tell } from "../core/commands.js";
import { on, request } from "../core/link.js";
import { button, field, h, redraw } from "../core/view.js";
import { pitchName } from "../core/words.js";
import { chosenInput, inputChoice, keyboard, openKeyboard } from "../parts/keys.js";
import { checkbox } from "./fields.js";
import { closeSheet, editButton, openSheet, patternWarning, refusal, sheet, warning } from "./sheet.js";
import { edit, isSaved, patience, refusalIn } from "./show.js";

// Seconds that end a playing: of silence, and with a key down, since some senders never let one go.
const rest = 2;
const longestHold = 20;
// Seconds within which two keys are one brush of the hand.
const brush = 0.05;
const drumChannel = 10;
// The daemon's own limits: of playings, of a pattern's notes, and what fits in one command.
const mostPlayings = 8;
const mostNotes = 256;
const mostNotesInAll = 700;

// So that a name that is blank or taken does not hold up the preview.
const standIn = "this new one";

/** @typedef {Events["note"][]} Playing */

/** @type {Map<string, string[]>} what the daemon said as it learnt each pattern, of which the file keeps no word */
export const lessonWarnings = new Map();

/** @type {(playing: Playing) => boolean} */
const isPhrase = ([first, second, third]) => Boolean(first && second && (third || second.time - first.time > brush));

/** @param {Events["note"]} note */
function whyLeftOut({ source, channel, pitch, drum }) {
  if (channel === drumChannel && !drum)
    return `“${source}” hears no drums. If this is a kit, edit that input under Setup and choose Drums.`;
  return `“${source}” left out ${drum ?? pitchName(pitch)} on channel ${channel}. Its settings are under Setup.`;
}

export class Lesson {
  hasKeyboard = true;
  /** @type {Playing[]} */
  #playings = [];
  /** @type {Playing | undefined} the last of them, while it goes on */
  #current;
  /** @type {Set<number>} */
  #down = new Set();
  #timer = 0;
  #rhythm = true;
  /** @type {Reply<"learn"> | undefined} */
  #preview;
  #refusal = "";
  /** @type {Events["note"] | undefined} the last that was played, if it did not count */
  #unheard;
  #isBusy = false;

  /** @param {Form} [form] of the pattern to teach again, which keeps what has been typed into it */
  constructor(form) {
    const row = form?.plan.row;
    this.back = form;
    this.replace = row !== undefined;
    this.name = row?.name ?? "";
    this.chords = row?.keys.chords !== undefined;
    this.title = row ? `Teach ${row.name} again` : "Learn a pattern";
    openKeyboard(true);
    openSheet(this);
  }

  /** @param {Events["note"]} note */
  hear(note) {
    const counts = note.source === chosenInput() && !note.ignored;
    if (note.velocity > 0) this.#unheard = counts ? undefined : note;
    redraw();
    if (!counts) return;
    if (note.velocity === 0) this.#down.delete(note.pitch);
    else if (!this.#isBusy) this.#add(note);
    clearTimeout(this.#timer);
    const seconds = this.#down.size > 0 ? longestHold : rest;
    if (this.#current) this.#timer = window.setTimeout(() => this.#endPlaying(), seconds * 1000);
  }

  /** @param {Events["note"]} note */
  #add(note) {
    const isFull = this.#current
      ? !this.chords && this.#current.length >= mostNotes
      : this.#playings.length === mostPlayings;
    if (isFull || this.#playings.flat().length === mostNotesInAll) {
      this.#refusal = "No more notes fit. Save, or discard a playing.";
      return;
    }
    if (!this.#current) {
      this.#current = [];
      this.#playings.push(this.#current);
    }
    this.#current.push(note);
    // A drum is not held, and some kits never say that a stroke is over.
    if (!note.drum) this.#down.add(note.pitch);
    this.#preview = undefined;
    this.#refusal = "";
  }

  #stop() {
    clearTimeout(this.#timer);
    this.#current = undefined;
    this.#down.clear();
    this.#playings = this.#playings.filter(isPhrase);
    redraw();
  }

  async #endPlaying() {
    this.#stop();
    this.#refusal = "";
    const fields = { ...this.#fields(), save: false };
    if (!this.replace) fields.name = standIn;
    const reply = this.#playings.length > 0 ? await request("learn", fields, patience) : undefined;
    if (!this.#current) this.#preview = reply;
  }

  #fields() {
    const playings = this.#playings.map((notes) =>
      notes.map(({ time, pitch, velocity, channel }) => {
        return [Number((time - (notes[0]?.time ?? 0)).toFixed(3)), pitch, velocity, channel];
      }),
    );
    const { chords, replace } = this;
    const drums = this.#playings.flat().some(({ drum }) => drum);
    return { name: this.name.trim(), playings, rhythm: this.#rhythm, chords, drums, replace };
  }

  async #save() {
    if (this.#isBusy) return;
    this.#stop();
    const fields = this.#fields();
    this.#refusal = !fields.name ? "Give it a name first." : fields.playings.length === 0 ? "Play it first." : "";
    if (this.#refusal) return;
    this.#isBusy = true;
    const reply = await edit(`Learn ${fields.name}`, "learn", fields, "saved. Play it to try it.");
    this.#isBusy = false;
    this.#refusal = refusalIn(reply);
    if (isSaved(reply)) {
      if (!this.back?.catchUp("$origin", "notes", "chords", "tempo")) this.back = undefined;
      closeSheet(this);
    }
    const warnings = reply?.ok ? reply.warnings : [];
    if (isSaved(reply)) lessonWarnings.set(fields.name, warnings);
    if (warnings.length > 0) tell("warning", `Learn ${fields.name}: saved, but ${warnings.join(" ")}`);
    redraw();
  }

  /** @param {Playing} playing @param {number} index */
  #drawPlaying(playing, index) {
    const drop = (/** @type {number} */ from, /** @type {number} */ count) => () => {
      playing.splice(from, count);
      this.#endPlaying();
    };
    const notes = playing.map(({ pitch, drum: name = pitchName(pitch) }, at) =>
      button(name, drop(at, 1), { "aria-label": `Take out ${name}` }),
    );
    const discard = button("Discard", drop(0, playing.length));
    return h(
      "li",
      { class: playing === this.#current && "current" },
      h("strong", {}, index + 1),
      h("div", {}, notes),
      discard,
    );
  }

  #drawResult() {
    const reply = this.#preview;
    if (this.#refusal) return refusal(this.#refusal);
    if (this.#playings.length === 0) {
      const note = this.#unheard;
      const input = chosenInput();
      if (note?.ignored && note.source === input) return warning(whyLeftOut(note));
      const other = note && note.source !== input && ` To learn from “${note.source}”, choose it below.`;
      return h("p.hint", {}, `Play it on the input “${input}”, or on the keys below.`, other);
    }
    if (reply && !reply.ok) return warning(refusalIn(reply));
    const warnings = reply?.warnings.map((each) => patternWarning(this.replace ? this.name : standIn, each)) ?? [];
    const advice = h("p.hint", {}, "Tap a note to take it out. Play it again for a surer pattern.");
    // On a phone there is no room for both the notes and a warning, and the playings show those.
    const outline = reply?.chords ?? (warnings.length === 0 && reply?.notes);
    return [outline && h("p.outline", {}, outline), ...(warnings.length > 0 ? warnings : [advice])];
  }

  draw() {
    const onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      this.#save();
    };
    const name = h("input", {
      "aria-label": "Name",
      placeholder: "Its name",
      maxlength: 200,
      autocomplete: "off",
      disabled: this.replace,
      value: this.name,
      oninput: (event) => (this.name = field(event).value),
    });
    const setChords = (/** @type {boolean} */ chords) => {
      this.chords = chords;
      this.#endPlaying();
    };
    const setRhythm = (/** @type {boolean} */ rhythm) => {
      this.#rhythm = rhythm;
      this.#endPlaying();
    };
    return h(
      "form",
      { id: "learn", onsubmit },
      h(
        "div.entry",
        {},
        name,
        editButton("Save", () => {}, { class: "primary", type: "submit", disabled: this.#isBusy }),
      ),
      // Of one height, so that the keys stay under the fingers.
      h(
        "div",
        { id: "takes" },
        h(
          "div.column",
          {},
          h(
            "ol",
            { "aria-label": "Playings" },
            this.#playings.map((each, index) => this.#drawPlaying(each, index)),
          ),
          h("div.column", { id: "learnt", role: "status" }, this.#drawResult()),
        ),
      ),
      h(
        "div.row",
        {},
        checkbox("With its rhythm", this.#rhythm, setRhythm),
        !this.replace && checkbox("As chords", this.chords, setChords),
        inputChoice(),
      ),
      keyboard(),
    );
  }
}

on("note", (note) => {
  const isShown = document.getElementById("learn") !== null;
  if (sheet instanceof Lesson && isShown) sheet.hear(note);
});
