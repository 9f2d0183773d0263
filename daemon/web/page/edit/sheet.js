// The one form that is open in place of the lists, and the pieces that lists and forms share.
/** @import { Child, Props, Tree } from "../core/view.js" */
import { button, h, redraw } from "../core/view.js";
import { isLocked } from "./show.js";

/** @typedef {{ title: string, draw: () => Child, hasKeyboard?: boolean, back?: Sheet }} Sheet */

/** @type {Sheet | undefined} */
export let sheet;
let listScroll = 0;

/** @type {(top: number, focus: string) => void} */
function onceDrawn(top, focus) {
  redraw();
  requestAnimationFrame(() => {
    scrollTo(0, top);
    /** @type {HTMLElement | null} */ (document.querySelector(focus))?.focus({ preventScroll: true });
  });
}

/** @param {Sheet} next */
export function openSheet(next) {
  if (!sheet) listScroll = scrollY;
  sheet = next;
  onceDrawn(0, "#sheet h2");
}

/** Shows the lists, or the sheet to go `back` to. Leaves alone another that has been opened since. @param {Sheet | undefined} which */
export function closeSheet(which) {
  if (sheet !== which) return;
  if (which?.back) return openSheet(which.back);
  sheet = undefined;
  onceDrawn(listScroll, "#tabs [aria-current]");
}

/** A button that leads to a change. @type {(label: Child | Child[], onclick: () => unknown, props?: Props) => Tree} */
export const editButton = (label, onclick, props) =>
  button(label, onclick, { ...props, disabled: isLocked() || Boolean(props?.disabled) });

/** @type {(text: string, ...more: Child[]) => Child} */
export const warning = (text, ...more) => h("p.caution", {}, text.charAt(0).toUpperCase() + text.slice(1), " ", more);

/** Beside its pattern, it need not name it. @type {(name: string, text: string) => Child} */
export const patternWarning = (name, text) => warning(text.replace(`pattern "${name}" `, "it "));

/** @type {(text: string) => Child} */
export const refusal = (text) => text && h("p.refusal", { role: "alert" }, text);

/** @type {(name: string | undefined, detail: Child | Child[], ...controls: Child[]) => Tree} */
export const entry = (name, detail, ...controls) =>
  h("li", { "aria-label": name }, h("div", {}, h("strong", {}, name), h("span.detail", {}, detail)), controls);

/** @type {(title: string, adder: Child, rows: Tree[], empty: string) => Tree} */
export const listing = (title, adder, rows, empty) =>
  h(
    "section",
    { "aria-label": title },
    h("div.heading", {}, h("h2", {}, title), adder),
    rows.length > 0 ? h("ul.rows", {}, rows) : h("p.hint.empty", {}, empty),
  );
