// Adds, changes or deletes one table of the show, through a form that is described by its fields.
// It saves only the keys that were changed in it, so it undoes no edit from elsewhere and leaves hidden values alone.
/** @import { Keys, Replies, Row, Table } from "../core/protocol.js" */
/** @import { Child } from "../core/view.js" */
/** @import { Field } from "./fields.js" */
import { request } from "../core/link.js";
import { button, h, redraw } from "../core/view.js";
import { closeDialog, openDialog } from "../parts/dialog.js";
import { isHidden, kinds } from "./fields.js";
import { closeSheet, editButton, openSheet, refusal, warning } from "./sheet.js";
import { edit, file, isSaved, listOf, patience, refresh, refusalIn, rowNamed, rowsOf } from "./show.js";

/**
 * @typedef {object} Plan
 * @property {Table | "send"} table
 * @property {string} noun
 * @property {(form: Form) => (Field | false)[]} fields asked whenever it is drawn, so one may depend on another
 * @property {Row} [row] what is changed; without it, one is added
 * @property {string} [cue] whose send it is
 * @property {Keys} [start] what the fields hold at first, besides the row's keys
 * @property {string} [title]
 * @property {(keys: Keys) => Keys} [join] makes keys of the form's own fields
 * @property {(reply: Replies["add"]) => Child[]} [preview] tells of the table as it would be
 * @property {(form: Form) => Child} [tools]
 * @property {(row: Row) => void} [added]
 */

/** @type {(one: unknown, other: unknown) => boolean} */
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);
let formsMade = 0;

/** @type {(cue: Row | undefined) => Row[]} */
export const sendsOf = (cue) =>
  listOf(cue?.keys.send).map((keys, index) => ({ index, keys: /** @type {Keys} */ (keys) }));

export class Form {
  id = ++formsMade;
  /** @type {Keys} what has been put into the fields */
  #typed;
  /** @type {Keys} what they would have written at first */
  #before = {};
  /** @type {Child[]} */
  #preview = [];
  #timer = 0;
  #isUnfolded = false;
  #isBusy = false;
  refusal = "";

  /** @param {Plan} plan */
  constructor(plan) {
    this.plan = plan;
    this.#typed = { ...plan.start };
    const { row, noun } = plan;
    if (row) this.#before = this.#keys();
    this.title = plan.title ?? (row ? `Change ${noun} ${row.name ?? ""}`.trim() : `New ${noun}`);
    openSheet(this);
    if (row) this.#look();
  }

  /** What a field holds, or else the row. @param {string} key */
  get(key) {
    return key in this.#typed ? this.#typed[key] : this.plan.row?.keys[key];
  }

  /** @param {Keys} values */
  set(values) {
    Object.assign(this.#typed, values);
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => this.#look(), 300);
    redraw();
  }

  /**
   * Goes on from the table as it is now, and forgets what was typed for these keys.
   * @param {string[]} saved
   * @returns {boolean} whether it has other changes to save
   */
  catchUp(...saved) {
    const { table, row, start } = this.plan;
    const unsaved = Object.entries(this.#typed).filter(([key]) => !saved.includes(key));
    if (table !== "send") this.plan.row = rowNamed(table, row?.name) ?? row;
    this.#typed = { ...start };
    this.#before = this.#keys();
    this.set(Object.fromEntries(unsaved));
    return Object.keys(this.#changes()).length > 0;
  }

  #fields() {
    return this.plan.fields(this).filter((field) => field !== false);
  }

  /** @param {Field} field */
  #keyOf({ key, alias }) {
    return alias && this.plan.row?.keys[alias] !== undefined ? alias : key;
  }

  /** @param {Field} field */
  #shown(field) {
    const kept = this.plan.row?.keys[this.#keyOf(field)] ?? this.plan.start?.[field.key];
    // Only Clear takes out a hidden value, and not a letter that is typed and deleted.
    const isKept = isHidden(kept) && this.#typed[field.key] === "";
    if (field.key in this.#typed && !isKept) return this.#typed[field.key];
    return isHidden(kept) ? kept : kinds[field.kind ?? "text"].read(kept);
  }

  /** @param {Field} field */
  #written(field) {
    const shown = this.#shown(field);
    return isHidden(shown) ? shown : kinds[field.kind ?? "text"].write(shown);
  }

  #keys() {
    const all = Object.fromEntries(this.#fields().map((field) => [this.#keyOf(field), this.#written(field)]));
    return Object.fromEntries(Object.entries({ ...all, ...this.plan.join?.(all) }).filter(([key]) => key[0] !== "$"));
  }

  #changes() {
    const keys = this.#keys();
    const changed = Object.keys({ ...this.#before, ...keys }).filter((key) => !isSame(keys[key], this.#before[key]));
    return Object.fromEntries(changed.map((key) => [key, keys[key] ?? null]));
  }

  /** Where it is in the show now. One without a name is known by its keys. */
  #place() {
    const { table, cue, row } = this.plan;
    if (!row || row.name !== undefined || table === "record") return { table, cue, name: row?.name };
    const rows = table === "send" ? sendsOf(rowNamed("cue", cue)) : rowsOf(table);
    const found = [rows[row.index], ...rows].find((each) => isSame(each?.keys, row.keys));
    return found && { table, cue, index: found.index, revision: file.show?.revision };
  }

  #blank() {
    const isNeeded = (/** @type {Field} */ { key, required }) =>
      required && (key !== "name" || !this.plan.row || this.#before.name);
    return this.#fields().find((field) => isNeeded(field) && this.#written(field) === undefined);
  }

  async #look() {
    const { preview, row } = this.plan;
    if (!preview) return;
    const blank = this.#blank();
    const fields = { ...this.#place(), keys: { ...this.#changes(), ...(blank && { name: "this" }) }, save: false };
    const isReady = !this.#fields().some((each) => each.key !== "name" && each.required && !this.#written(each));
    const reply = isReady ? await request(row ? "change" : "add", fields, patience) : undefined;
    this.#preview = !reply ? [] : reply.ok ? preview(reply) : [warning(refusalIn(reply))];
    redraw();
  }

  /** @param {(place: object) => Promise<string>} work gives the refusal, if any */
  async #attempt(work) {
    if (this.#isBusy) return;
    const place = this.#place();
    this.#isBusy = true;
    this.refusal = "";
    clearTimeout(this.#timer);
    this.refusal = place ? await work(place) : `This ${this.plan.noun} has been changed or deleted elsewhere.`;
    this.#isBusy = false;
    // The file may have been changed by hand, of which no event tells.
    if (this.refusal) refresh();
    redraw();
  }

  /** @param {object} place */
  async #save(place) {
    const { row, noun, added } = this.plan;
    const blank = this.#blank();
    if (blank) {
      document.getElementById(`field-${blank.key}`)?.focus();
      return `Fill in “${blank.label}” first.`;
    }
    const keys = this.#changes();
    if (!row || Object.keys(keys).length > 0) {
      const title = `${row ? "Change" : "Add"} ${noun} ${keys.name ?? row?.name ?? ""}`.trim();
      const reply = await edit(title, row ? "change" : "add", { ...place, keys });
      if (!isSaved(reply)) return refusalIn(reply);
      if (!row && reply?.ok) added?.(reply.table);
    }
    closeSheet(this);
    return "";
  }

  /** @param {object} place */
  async #askToDelete(place) {
    const what = `${this.plan.noun} ${this.plan.row?.name ?? ""}`.trim();
    // With the revision, nothing goes that was not listed.
    const fields = { revision: file.show?.revision, ...place };
    const trial = await request("remove", { ...fields, save: false }, patience);
    if (!trial?.ok) return refusalIn(trial);
    const remove = () => {
      closeDialog();
      this.#attempt(async () => {
        const reply = await edit(
          `Delete ${what}`,
          "remove",
          { ...fields, force: true },
          "deleted. Undo brings it back.",
        );
        if (isSaved(reply)) closeSheet(this);
        return refusalIn(reply);
      });
    };
    openDialog(`Delete ${what}?`, () => [
      trial.effects.map((effect) => warning(`${effect}.`)),
      h("p.hint", {}, trial.effects.length === 0 && "Nothing else goes with it. ", "You can undo this."),
      h("div.pair", {}, button("Keep it", closeDialog), button("Delete it", remove, { class: "danger" })),
    ]);
    return "";
  }

  /** @param {Field} field */
  #drawField(field) {
    const { key, label, kind = "text", hint, below, changed } = field;
    const set = (/** @type {unknown} */ value) => {
      this.set({ [key]: value });
      changed?.(value);
      // It was about fields that may now be gone.
      if (kind === "choice") this.refusal = "";
    };
    return h(
      "div.field",
      { key, class: [kind, below && "wide"] },
      // The daemon's words name the key.
      kind !== "flag" &&
        h("label", { for: `field-${key}`, "data-key": key[0] === "$" ? undefined : this.#keyOf(field) }, label),
      kinds[kind].control(field, this.#shown(field), set),
      hint && h("p.hint", { id: `hint-${key}` }, hint),
      below,
    );
  }

  draw() {
    const { row, tools } = this.plan;
    const fields = this.#fields();
    const some = (/** @type {boolean} */ more) =>
      fields.filter((field) => Boolean(field.more) === more).map((field) => this.#drawField(field));
    const unfold = () => (this.#isUnfolded = !this.#isUnfolded);
    const disabled = this.#isBusy;
    const onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      this.#attempt((place) => this.#save(place));
    };
    return h(
      "form",
      { key: this.id, onsubmit },
      h("fieldset.fields", { disabled }, some(false)),
      this.#preview.length > 0 && h("div.column", { id: "preview" }, this.#preview),
      h(
        "div.row",
        {},
        fields.some(({ more }) => more) && button("More settings", unfold, { "aria-expanded": this.#isUnfolded }),
        tools?.(this),
      ),
      this.#isUnfolded && h("fieldset.fields", { disabled }, some(true)),
      h(
        "div.actions",
        {},
        refusal(this.refusal),
        row &&
          editButton("Delete", () => this.#attempt((place) => this.#askToDelete(place)), { class: "bad", disabled }),
        editButton(disabled ? "Wait…" : "Save", () => {}, { class: "primary", type: "submit", disabled }),
      ),
    );
  }
}
