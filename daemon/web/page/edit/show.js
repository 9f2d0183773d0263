// The show file as the daemon last told it, and the way to change it.
/** @import { Replies, Reply, Row, Table } from "../core/protocol.js" */
import { act } from "../core/commands.js";
import { request } from "../core/link.js";
import { keepFresh, store } from "../core/store.js";

/** Seconds. Each edit reads the whole show, and reloads it. */
export const patience = 60;
const mostRows = 2000;

export const file = {
  /** @type {Replies["show"] | undefined} */
  show: undefined,
  /** Why it cannot be read just now. */
  fault: "",
};

/** @type {(table: Table) => Row[]} */
export const rowsOf = (table) => file.show?.tables[table] ?? [];
/** @type {(table: Table, name: unknown) => Row | undefined} */
export const rowNamed = (table, name) => rowsOf(table).find((row) => row.name === name);
export const isLocked = () => file.show?.locked ?? false;

/** The patterns of a folder or a tunebook have no row each. @param {Table} table */
export function namesOf(table) {
  const others = table === "pattern" ? (store.patterns?.patterns ?? []) : [];
  return [...new Set([...rowsOf(table), ...others].flatMap(({ name }) => name ?? []))];
}

/** A key that may hold one thing or a list. @type {(value: unknown) => unknown[]} */
export const listOf = (value) => (value === undefined ? [] : [value].flat());

/** @param {Replies["show"]} show */
async function addTheRest({ tables, counts, revision }) {
  for (const table of /** @type {Table[]} */ (Object.keys(counts))) {
    while (tables[table].length < Math.min(counts[table] ?? 0, mostRows)) {
      const more = await request("show", { table, from: tables[table].length }, patience);
      if (!more?.ok || more.revision !== revision) return;
      tables[table].push(...more.tables[table]);
    }
  }
}

export const refresh = keepFresh(["edit", "reload"], async () => {
  // A page that only runs the show should not have the daemon read the file.
  if (!location.hash.startsWith("#edit")) return;
  const reply = await request("show", {}, patience);
  if (!reply) return;
  file.fault = reply.ok ? "" : reply.error;
  if (!reply.ok) return;
  await addTheRest(reply);
  file.show = reply;
});
addEventListener("hashchange", ({ oldURL }) => oldURL.includes("#edit") || refresh());

/** The daemon's words, without their place in a text that the user has not seen. @type {(error: string) => string} */
const cause = (error) => error.replace(/^(.*?\.toml(:\d+)*|learn): /, "");

/**
 * As act(), and over when the page shows the result.
 * @template {keyof Replies} Command
 * @param {string} title
 * @param {Command} command
 * @param {object} [fields]
 */
export async function edit(title, command, fields, done = "saved.") {
  const reply = await act(title, command, fields, { patience, done: () => done, cause });
  // Replies come in order, so this one follows those that the edit's events have asked for.
  await request("status", {}, patience);
  return reply;
}

/** Whether the file has the change, be it in force or not. @type {(reply?: Reply<keyof Replies>) => boolean} */
export const isSaved = (reply) => Boolean(reply && (reply.ok || reply.saved));

/** As a sentence, and empty if there is none. @param {Reply<keyof Replies>} [reply] */
export function refusalIn(reply) {
  if (!reply) return "No answer came, so it is not known whether this was done. Look before you try again.";
  const words = reply.ok ? "" : cause(reply.error);
  return words.charAt(0).toUpperCase() + words.slice(1);
}
