// The music that the show listens for: its patterns and its scores.
/** @import { Pattern, Replies, Row } from "../core/protocol.js" */
/** @import { Child } from "../core/view.js" */
/** @import { Field, Option } from "./fields.js" */
import { h } from "../core/view.js";
import { countOf, dotted } from "../core/words.js";
import { patternList } from "../parts/pattern-list.js";
import { cueForm } from "./cues.js";
import { optionsOf, textOf } from "./fields.js";
import { Form } from "./form.js";
import { Lesson, lessonWarnings } from "./learn.js";
import { musicFields } from "./music.js";
import { sendForm } from "./sends.js";
import { editButton, entry, listing, patternWarning, warning } from "./sheet.js";
import { file, listOf, namesOf, rowNamed, rowsOf } from "./show.js";
import { tuneButton, tuner } from "./tune.js";

const mostNamed = 5;

/** @type {Option[]} */
const origins = [
  ["notes", "Typed notes"],
  ["chords", "Typed chords"],
  ["file", "A score or MIDI file"],
];
/** @type {Option[]} */
const transpositions = [
  [undefined, "As usual in this show"],
  [true, "In any key"],
  ["octaves", "In any octave"],
  [false, "Only as written"],
];
/** @type {Option[]} */
const lastNotes = [
  [undefined, "As usual in this show"],
  [true, "Must be played"],
  [false, "May be left out"],
];
/** @type {Record<string, Field>} */
const typedFields = {
  notes: {
    key: "notes",
    label: "Notes",
    example: "G4 G4 G4 Eb4",
    hint: "G4:1/2 lasts half a beat, and [C4 E4] is a chord.",
  },
  chords: {
    key: "chords",
    label: "Chords",
    example: "C G Am F",
    hint: "They are heard in any voicing. C:4 lasts four beats.",
  },
};

/** @type {() => Field} */
const inputsField = () => ({
  key: "input",
  alias: "inputs",
  label: "Only from",
  kind: "names",
  options: optionsOf(namesOf("input")),
  more: true,
});

/** @type {(form: Form) => (Field | false)[]} */
function patternFields(form) {
  const typed = typedFields[textOf(form.get("$origin"))];
  const more = true;
  return [
    { key: "name", label: "Name", example: typed ? "fate" : "The file's own", required: typed !== undefined },
    { key: "$origin", label: "Made from", kind: "choice", options: origins },
    ...(typed ? [{ ...typed, kind: /** @type {const} */ ("lines"), required: true }] : musicFields(form, true)),
    { key: "transpose", label: "Heard", kind: "choice", options: transpositions },
    typed !== undefined && { key: "tempo", label: "Beats a minute", kind: "number", example: "120", more },
    { key: "within", label: "Most seconds for a playing", kind: "value", example: "Any", more },
    { key: "require_last", label: "Its last note", kind: "choice", options: lastNotes, more },
    { key: "max_pause", label: "Most seconds of a pause", kind: "number", example: "As usual", more },
    { key: "max_extra", label: "Most other notes in between", kind: "value", example: "Any", more },
    { key: "hold", label: "Seconds to hold its last note", kind: "number", example: "0", more },
    { key: "cooldown", label: "Seconds before it counts again", kind: "number", example: "0", more },
    { key: "range", label: "Lowest and highest key", kind: "values", example: "C2 C5", more },
    { key: "channels", label: "Only on channels", kind: "values", example: "Any", more },
    { key: "group", label: "Group", hint: "Of overlapping matches in a group, only the best counts.", more },
    inputsField(),
  ];
}

/** @type {(reply: Replies["add"]) => Child[]} */
const preview = ({ table, warnings }) => [
  h("p.outline", {}, table.outline ?? countOf(table.patterns ?? 0, "pattern")),
  ...warnings.flatMap(({ pattern, message }) => {
    if (pattern) return pattern === table.name ? patternWarning(pattern, message) : [];
    // One that the show does not have yet can only come of this.
    return file.show?.warnings.some((each) => each.message === message) ? [] : warning(message);
  }),
];

/** @type {(origin: string, row?: Row) => Form} */
function patternForm(origin, row) {
  return new Form({
    table: "pattern",
    noun: row?.patterns ? `set of ${row.patterns} patterns from ${row.keys.file}` : "pattern",
    row,
    start: { $origin: origin },
    fields: patternFields,
    preview,
    tools: (form) => row && origin !== "file" && editButton("Teach it again", () => new Lesson(form)),
  });
}

/** The table of the folder or tunebook that it comes from, with others. @param {Pattern} pattern */
function sharedRowOf({ number }) {
  let last = 0;
  for (const row of rowsOf("pattern")) {
    last += row.patterns ?? 1;
    if (number <= last) return row.patterns ? row : undefined;
  }
  return undefined;
}

/** @type {(row?: Row) => Form} */
const scoreForm = (row) =>
  new Form({
    table: "score",
    noun: "score",
    row,
    fields: (form) => [
      { key: "name", label: "Name", example: "The file's own" },
      ...musicFields(form, false),
      inputsField(),
    ],
  });

/** What comes of playing it. @param {string} name */
function outcome(name) {
  const cues = rowsOf("cue").filter(({ keys }) => listOf(keys.on).includes(name));
  const told = rowsOf("output").flatMap((output) => (output.gets_every_match ? output.name : []));
  const words = dotted(
    cues.length > 0 &&
      `Fires ${cues.length > mostNamed ? countOf(cues.length, "cue") : textOf(cues.map((cue) => cue.name))}`,
    told.length > 0 && `Every match goes to ${textOf(told)}`,
  );
  if (told.length > 0 || cues.some(({ keys }) => listOf(keys.send).length > 0)) return h("p.hint", {}, words);
  if (rowsOf("cue").length < (file.show?.counts.cue ?? 0)) return undefined;
  if (cues.some(({ keys }) => keys.goto)) return h("p.hint", {}, `${words}, which changes the scene and sends nothing`);
  const cue = cues[0]?.name;
  if (cue === undefined) return warning("It sends nothing, since no cue is on it.");
  if (rowsOf("output").length === 0) return warning("It sends nothing, since the show has no output.");
  const add = editButton("Add one", () => sendForm(cue), { class: "inline", aim: cue });
  return warning(`It sends nothing, since the cue ${cue} has no send.`, add);
}

/** @type {(pattern: Pattern) => Child[]} */
function controls(pattern) {
  const { name } = pattern;
  const row = rowNamed("pattern", name);
  const table = row ?? sharedRowOf(pattern);
  const origin = Object.keys(typedFields).find((key) => row?.keys[key] !== undefined) ?? "file";
  const ofShow = file.show?.warnings.flatMap((each) => (each.pattern === name ? each.message : [])) ?? [];
  // One about the pattern as it stands is the show's too, for as long as it holds.
  const ofLesson = lessonWarnings.get(name)?.filter((message) => !message.startsWith("pattern ")) ?? [];
  return [
    h("p.hint", {}, table?.patterns ? `One of ${table.patterns} from ${table.keys.file}` : row?.outline),
    h(
      "div.tools",
      {},
      tuneButton(pattern),
      table && editButton("Edit", () => patternForm(origin, table), { aim: name }),
      editButton("Add a cue", () => cueForm(undefined, { on: [name] }), { aim: name }),
    ),
    tuner(pattern, row),
    outcome(name),
    ...[...ofShow, ...ofLesson].map((message) => patternWarning(name, message)),
  ];
}

/** @param {Row} row */
const scoreRow = (row) =>
  entry(
    row.name,
    textOf(row.keys.file),
    editButton("Add a cue", () => cueForm(undefined, { $trigger: "bar", score: row.name }), { aim: row.name }),
    editButton("Edit", () => scoreForm(row), { aim: row.name }),
  );

export const musicTab = () => [
  h(
    "div.tools",
    {},
    editButton("Learn a pattern", () => new Lesson(), { class: "primary", disabled: rowsOf("input").length === 0 }),
    editButton("Type", () => patternForm("notes")),
    editButton("Upload", () => patternForm("file")),
  ),
  patternList(controls),
  listing(
    "Scores",
    editButton("Add a score", () => scoreForm()),
    rowsOf("score").map(scoreRow),
    "With a score, notecue follows a whole piece and fires cues at its bars.",
  ),
];
