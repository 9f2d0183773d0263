// Where the notes come from, whom the show tells, and whether it is recorded.
/** @import { Keys, Port, Replies, Row } from "../core/protocol.js" */
/** @import { Child, Tree } from "../core/view.js" */
/** @import { Field, Option } from "./fields.js" */
import { request } from "../core/link.js";
import { store } from "../core/store.js";
import { button, h } from "../core/view.js";
import { dotted, portState } from "../core/words.js";
import { testOutput } from "../parts/output-test.js";
import { isHidden, optionsOf, textOf } from "./fields.js";
import { Form } from "./form.js";
import { editButton, entry, listing } from "./sheet.js";
import { edit, file, namesOf, patience, rowsOf } from "./show.js";

/** @typedef {Record<string, [name: string, label: string, example: string, usual?: string]>} Schemes */

/** @type {Schemes} */
const sources = {
  "midi:": ["A MIDI port, such as a USB keyboard", "Port", "Any part of its name"],
  "virtual:": ["A port that other programs connect to", "Port", "in", "in"],
  "rtp://": ["Network MIDI: a Mac or iPad connects", "Listen at", "0.0.0.0:5004", "0.0.0.0:5004"],
  "rtp.call://": ["Network MIDI: connect to a Mac or iPad", "Host and port", "mac.local:5004"],
  "udp://": ["Raw MIDI over UDP", "Listen at", "127.0.0.1:5006", "127.0.0.1:5006"],
  "osc.udp://": ["OSC", "Listen at", "127.0.0.1:5007", "127.0.0.1:5007"],
  "device:": ["A serial line or MIDI device", "Device", "/dev/ttyAMA0"],
  "file:": ["A file that is played", "File", "take.mid"],
};

/** @type {Schemes} */
const targets = {
  "osc.udp://": ["OSC over UDP, as most programs take", "Host and port", "192.168.1.20:9000"],
  "osc.tcp://": ["OSC over TCP, as for QLab or Eos", "Host and port", "192.168.1.20:53000"],
  "midi:": ["A MIDI port", "Port", "Any part of its name"],
  "virtual:": ["A MIDI port that other programs connect to", "Port", "out", "out"],
  "rtp://": ["Network MIDI: connect to a Mac or iPad", "Host and port", "mac.local:5004"],
  "rtp.listen://": ["Network MIDI: a Mac or iPad connects", "Listen at", "0.0.0.0:5004", "0.0.0.0:5004"],
  "udp://": ["Raw MIDI over UDP", "Host and port", "192.168.1.20:5006"],
  "device:": ["A serial line or MIDI device", "Device", "/dev/ttyAMA0"],
  "mqtt://": ["An MQTT broker", "Host", "broker.local"],
  "mqtts://": ["An MQTT broker, over TLS", "Host", "broker.local"],
  "http://": ["A web address (HTTP)", "Address", "homeassistant.local:8123"],
  "https://": ["A web address (HTTPS)", "Address", "example.org/hook"],
};

/** @type {Option[]} */
const instruments = [
  [undefined, "Keys"],
  ["guitar", "MIDI guitar"],
  ["wind", "Wind controller"],
  ["drums", "Drums"],
];

/** @type {Field} */
const baud = {
  key: "baud",
  label: "Baud",
  kind: "number",
  example: "As the line is set",
  hint: "A serial line with a 5-pin MIDI cable needs 31250.",
};

/** @type {(address: unknown) => string} */
const schemeOf = (address) => /^[a-z.]+:(\/\/)?/i.exec(textOf(address))?.[0].toLowerCase() ?? "";
/** The kind of send that an output takes. @type {(to: unknown) => string} */
export const protocolOf = (to) => /^(osc|mqtt|http)/.exec(schemeOf(to))?.[0] ?? "midi";

/** @type {Replies["ports"]["ports"] | undefined} */
let ports;

/** @param {boolean} network to seek its sessions too, which takes seconds */
async function findPorts(network) {
  ports = undefined;
  const reply = await request("ports", { network }, patience);
  ports = reply?.ok ? reply.ports : [];
}

/** @type {(port: Replies["ports"]["ports"][number], isSession: boolean, direction: string) => Option[]} */
function offerOf({ name, to, for: use }, isSession, direction) {
  if (to) return isSession ? [[to.slice(schemeOf(to).length), name]] : [];
  // The numbers at the end of an ALSA port's name change between boots.
  return !isSession && use === direction ? optionsOf([name.replace(/ \d+:\d+$/, "")]) : [];
}

/** @type {(form: Form, schemes: Schemes, direction: string) => Field[]} */
function addressFields(form, schemes, direction) {
  const scheme = textOf(form.get("$scheme"));
  const [, label = "Address", example] = schemes[scheme] ?? [];
  const calling = direction === "input" ? "rtp.call://" : "rtp://";
  const isSession = scheme === calling;
  const isSought = isSession || scheme === "midi:";
  const found = [...new Map(isSought ? ports?.flatMap((port) => offerOf(port, isSession, direction)) : [])];
  const none = isSession ? "No session was found." : "No port was found. Plug it in.";
  const search = !ports ? "Looking…" : found.length > 0 ? "Tap one of those that were found." : none;
  const again = button("Look again", () => findPorts(isSession), { class: "inline" });
  return [
    {
      key: "$scheme",
      label: "Connection",
      kind: "choice",
      options: Object.entries(schemes).map(([each, [name]]) => [each, name]),
      changed: (to) => {
        if (to === calling) findPorts(true);
        // What was typed stays, unless it only fits the other kind.
        const isUsual = !form.get("$place") || form.get("$place") === schemes[scheme]?.[3];
        if (isUsual || isHidden(form.get("$place"))) form.set({ $place: schemes[textOf(to)]?.[3] });
      },
    },
    {
      key: "$place",
      label,
      example,
      required: true,
      options: scheme === "file:" ? optionsOf(file.show?.files ?? []) : found,
      below: isSought && h("p.hint", {}, search, " ", again),
    },
  ];
}

/** A whole address that is pasted in counts as it is. @type {(keys: Keys) => unknown} */
const addressIn = ({ $scheme, $place }) =>
  isHidden($place) || /:\/\/|^(midi|device|file):/.test(textOf($place)) ? $place : `${$scheme}${textOf($place)}`;

/** @type {(kept: unknown, shown?: unknown) => Keys} */
const partsOf = (kept, shown = kept) => ({
  $scheme: schemeOf(shown),
  $place: isHidden(kept) ? kept : textOf(kept).slice(schemeOf(kept).length),
});

/** @type {(form: Form) => (Field | false)[]} */
function inputFields(form) {
  const scheme = textOf(form.get("$scheme"));
  const more = true;
  return [
    ...addressFields(form, sources, "input"),
    { key: "instrument", label: "Instrument", kind: "choice", options: instruments },
    { key: "name", label: "Name", example: "keys" },
    { key: "channels", alias: "channel", label: "Channels heard", kind: "values", example: "1, 2", more },
    { key: "range", label: "Lowest and highest key", kind: "values", example: "C2 C5", more },
    { key: "min_velocity", label: "Softest note heard", kind: "number", example: "1", more },
    { key: "next_scene", label: "Pedal for the next scene", kind: "number", example: "Its controller", more },
    { key: "previous_scene", label: "Pedal for the previous scene", kind: "number", example: "Its controller", more },
    scheme === "midi:" && { key: "nth", label: "Which port of that name", kind: "number", example: "1", more },
    scheme === "device:" && baud,
    scheme === "file:" && { key: "loop", label: "Play it over and over", kind: "flag" },
    /^(udp|osc.udp|rtp):/.test(scheme) && {
      key: "senders",
      label: "Machines whose pedals count",
      kind: "values",
      example: "192.168.1.20",
      more,
    },
  ];
}

/** @type {Option[]} */
const framings = [
  [undefined, "SLIP, as for QLab"],
  ["length", "Length, as for Eos"],
];

/** @type {(form: Form) => (Field | false)[]} */
function outputFields(form) {
  const scheme = form.get("$scheme");
  const protocol = protocolOf(scheme);
  const hasLogin = protocol === "mqtt" || protocol === "http";
  const more = true;
  return [
    { key: "name", label: "Name", example: "lights", required: true },
    ...addressFields(form, targets, "output"),
    scheme === "osc.tcp://" && { key: "framing", label: "Framing", kind: "choice", options: framings },
    scheme === "device:" && baud,
    scheme === "rtp.listen://" && {
      key: "peers",
      label: "Machines that may join",
      kind: "values",
      example: "192.168.1.20",
    },
    protocol === "osc" && { key: "on_connect", label: "QLab passcode", kind: "passcode", more },
    hasLogin && { key: "username", label: "User name", more },
    hasLogin && { key: "password", label: "Password", kind: "secret", more },
    protocol === "http" && { key: "token", label: "Bearer token", kind: "secret", more },
    protocol === "http" && { key: "headers", label: "Headers", kind: "headers", example: "X-Show: ours", more },
    { key: "max_age", label: "Seconds that a cue may wait for it", kind: "number", example: "1", more },
    !hasLogin && {
      key: "clock",
      label: "Send it the tempo of",
      kind: "names",
      options: optionsOf(namesOf("score")),
      more,
    },
    protocol === "midi" && {
      key: "thru",
      label: "Pass through",
      kind: "names",
      options: optionsOf(namesOf("input")),
      more,
    },
  ];
}

/** @param {Row} [row] */
export function inputForm(row) {
  const start = partsOf(row?.keys.from ?? "midi:");
  findPorts(start.$scheme === "rtp.call://");
  const join = (/** @type {Keys} */ keys) => ({ from: addressIn(keys) });
  return new Form({ table: "input", noun: "input", row, start, fields: inputFields, join });
}

/** @param {Row} [row] */
export function outputForm(row) {
  const start = partsOf(row?.keys.to ?? "osc.udp://", row?.to);
  findPorts(start.$scheme === "rtp://");
  const join = (/** @type {Keys} */ keys) => ({ to: addressIn(keys) });
  return new Form({ table: "output", noun: "output", row, start, fields: outputFields, join });
}

/** @type {Field[]} */
const recordFields = [
  { key: "folder", label: "Folder", example: "recordings" },
  {
    key: "max_megabytes",
    label: "Most megabytes",
    kind: "number",
    example: "500",
    hint: "The oldest takes make room.",
  },
];

/** @type {(row: Row, facts: string, all: (Port & { name: string })[] | undefined, ...controls: Child[]) => Tree} */
function portRow({ name }, facts, all, ...controls) {
  const port = all?.find((each) => each.name === name);
  const state = port && portState(port);
  const light = state && h("span.detail", {}, h("span.state", { class: state.mood }, state.word));
  return entry(name, [facts, light], ...controls, state?.mood === "bad" && h("p.hint.trouble", {}, port?.detail));
}

/** @param {Row} row */
const inputRow = (row) =>
  portRow(
    row,
    dotted(textOf(row.keys.from), textOf(row.keys.instrument)),
    store.status?.inputs,
    editButton("Edit", () => inputForm(row), { aim: row.name }),
  );

/** @param {Row} row */
const outputRow = (row) =>
  portRow(
    row,
    dotted(row.to, row.gets_every_match && "gets every match"),
    store.status?.outputs,
    protocolOf(row.to) !== "http" && button("Test", () => testOutput(row.name ?? ""), { aim: row.name }),
    editButton("Edit", () => outputForm(row), { aim: row.name }),
  );

function recording() {
  const [row] = rowsOf("record");
  const label = row ? "Stop recording" : "Record";
  const toggle = () => edit(label, row ? "remove" : "add", { table: "record" }, "done.");
  const settings = () => new Form({ table: "record", noun: "recording", row, fields: () => recordFields });
  const folder = `into the folder ${row?.keys.folder ?? "recordings"}`;
  return listing(
    "Recording",
    editButton(label, toggle, { aim: label }),
    row ? [entry("All that is played is recorded", folder, editButton("Edit", settings))] : [],
    "Keep all that is played as MIDI files, so that a night can be replayed.",
  );
}

export const setupTab = () => [
  listing(
    "Inputs",
    editButton("Add an input", () => inputForm()),
    rowsOf("input").map(inputRow),
    "An input is an instrument to listen to.",
  ),
  listing(
    "Outputs",
    editButton("Add an output", () => outputForm()),
    rowsOf("output").map(outputRow),
    "An output is a program or device to tell, such as a lighting desk.",
  ),
  recording(),
];
