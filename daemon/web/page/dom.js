// Small helpers. Text gets into the page as text nodes only, so no name can become markup.

/**
 * The first element that the selector finds, which must be of this type.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} within
 */
export function typed(selector, type, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page lacks ${selector}`);
  return found;
}

/** @type {(selector: string, within?: ParentNode) => HTMLElement} */
export const get = (selector, within) => typed(selector, HTMLElement, within);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * Has the button show and hide the panel.
 * @param {HTMLElement} button
 * @param {HTMLElement} panel
 * @param {() => void} [changed]
 */
export function disclose(button, panel, changed) {
  button.addEventListener("click", () => {
    panel.hidden = !panel.hidden;
    button.setAttribute("aria-expanded", String(!panel.hidden));
    changed?.();
  });
}

/** @type {(name: string) => string} */
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** @type {(element: HTMLElement, from: Keyframe) => Animation} */
export const flash = (element, from) =>
  element.animate(
    [
      { ...from, offset: 0 },
      { ...from, offset: 0.4 },
    ],
    2000,
  );

let toastTimer = 0;

/** @type {(text: string, isBad?: boolean) => void} */
export function toast(text, isBad = false) {
  const box = get("#toast");
  box.textContent = text;
  box.classList.toggle("bad", isBad);
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => box.replaceChildren(), isBad ? 8000 : 3000);
}

const letters = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];

let middleC = 4;

/** Counts octaves as the show does, and has the keys named anew. @param {number} octave */
export function setMiddleC(octave) {
  if (octave === middleC) return;
  middleC = octave;
  dispatchEvent(new Event("renamed"));
}

/** @type {(pitch: number) => string} */
export const pitchName = (pitch) => `${letters[pitch % 12]}${Math.floor(pitch / 12) - 5 + middleC}`;

/** @type {(pitch: number) => boolean} */
export const isBlack = (pitch) => letters[pitch % 12]?.length === 2;

/** @type {(count: number, noun: string) => string} */
export const countOf = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(share: number) => string} */
export const percent = (share) => `${Math.round(share * 100)}%`;

/** @type {(seconds: number) => string} */
export const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

/** The page's own clock, in seconds. */
export const now = () => performance.now() / 1000;
