// The Edit view, for making the show.
/** @import { Table } from "../core/protocol.js" */
/** @import { Child } from "../core/view.js" */
import { button, h } from "../core/view.js";
import { nearMisses } from "../parts/log.js";
import { roll } from "../parts/roll.js";
import { stage } from "../parts/stage.js";
import { cueForm, cuesTab } from "./cues.js";
import { Lesson } from "./learn.js";
import { musicTab } from "./patterns.js";
import { scenesTab } from "./scenes.js";
import { inputForm, outputForm, setupTab } from "./setup.js";
import { closeSheet, editButton, refusal, sheet, warning } from "./sheet.js";
import { edit, file, isLocked, namesOf, rowsOf } from "./show.js";

const tabs = { Music: musicTab, Cues: cuesTab, Scenes: scenesTab, Setup: setupTab };

/** @type {(...tables: Table[]) => boolean} */
const has = (...tables) => tables.some((table) => rowsOf(table).length > 0);

/** @type {[label: string, tab: string, isDone: () => boolean, start: () => unknown][]} */
const steps = [
  ["Choose your instrument", "setup", () => has("input"), () => inputForm()],
  ["Choose whom to tell", "setup", () => has("output"), () => outputForm()],
  ["Play a phrase", "music", () => has("pattern", "score"), () => new Lesson()],
  ["Say what it sends", "cues", () => has("cue"), () => cueForm(undefined, { on: namesOf("pattern").slice(0, 1) })],
];

/** Until the show has its first cue. */
function guide() {
  if (has("cue") || isLocked()) return undefined;
  const next = steps.findIndex(([, , isDone]) => !isDone());
  const items = steps.map(([label, tab, isDone, start], index) => {
    const begin = () => {
      location.hash = `edit/${tab}`;
      start();
    };
    const props = { class: [index === next && "primary", isDone() && "done"], disabled: index > 1 && !has("input") };
    return button([h("b", { "aria-hidden": true }, isDone() ? "✓" : index + 1), label], begin, props);
  });
  return h("section", { id: "guide", "aria-label": "First steps" }, h("h2", {}, "Four steps to a first cue"), items);
}

function lockButton() {
  const label = isLocked() ? "Unlock" : "Lock";
  const toggle = () => edit(`${label} editing`, isLocked() ? "unlock" : "lock", {}, "done.");
  return button(label, toggle, { class: isLocked() && "danger", aim: label });
}

/** @param {string} current */
function toolbar(current) {
  const link = (/** @type {string} */ name) =>
    h("a", { href: `#edit/${name.toLowerCase()}`, "aria-current": name === current ? "page" : undefined }, name);
  /** @type {(label: string, command: "undo" | "redo") => Child} */
  const step = (label, command) => {
    const deed = file.show?.[command];
    const title = deed && `${label}: ${deed}`;
    return editButton(label, () => edit(`${label} ${deed}`, command, {}, "done."), {
      title,
      aim: deed,
      disabled: !deed,
    });
  };
  return h(
    "div",
    { id: "toolbar" },
    h("nav", { id: "tabs", "aria-label": "Parts of the show" }, Object.keys(tabs).map(link)),
    h("div.tools", {}, step("Undo", "undo"), step("Redo", "redo"), lockButton()),
  );
}

function warnings() {
  // The first steps say what a show still lacks.
  if (!has("cue") && !(has("input") && has("pattern", "score"))) return undefined;
  const general = file.show?.warnings.filter(({ pattern }) => !pattern);
  const rows = general?.map(({ message }) => warning(message)) ?? [];
  return rows.length > 0 && h("section.column", { "aria-label": "Warnings" }, h("h2", {}, "Warnings"), rows);
}

function workspace() {
  const fault = file.fault && refusal(`The show file cannot be edited here until it is mended. ${file.fault}`);
  const locked =
    isLocked() &&
    h("p.caution", { id: "locked" }, "Editing is locked, so that nothing changes by a slip. ", sheet && lockButton());
  if (sheet) {
    const heading = h(
      "div.heading",
      {},
      h("h2", { tabindex: -1 }, sheet.title),
      button("Cancel", () => closeSheet(sheet)),
    );
    return [
      h("section", { key: "sheet", id: "sheet", "aria-label": sheet.title }, heading, fault, locked, sheet.draw()),
    ];
  }
  if (!file.show) return [fault];
  const [name, tab] = Object.entries(tabs).find(([each]) => location.hash === `#edit/${each.toLowerCase()}`) ?? [
    "Music",
    musicTab,
  ];
  return [toolbar(name), fault, locked, guide(), h("div.column", { key: name }, tab()), warnings()];
}

export const editView = () => [
  h("div.column", {}, workspace()),
  h(
    "div.column",
    { id: "aside" },
    sheet?.hasKeyboard ? h("section", {}, roll()) : has("input") && [stage(), nearMisses()],
  ),
];
