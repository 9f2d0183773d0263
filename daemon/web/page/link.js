// The connection to the daemon: the lines of its event socket, over a WebSocket that is restored when it breaks.
/** @import { AnyEvent, Events, Kind, Replies } from "./protocol.js" */
import { get, now, toast } from "./dom.js";

// Seconds without a word while a reply is due, after which the connection counts as lost. Saving reloads the show.
const patience = 3;
const patienceToSave = 60;

/** @typedef {{ due: number, settle: (reply: { ok: boolean, error?: string }) => void }} Request */

/** @type {WebSocket | undefined} */
let socket;
/** @type {Request[]} */
let waiting = [];
let lastWord = 0;
const bus = new EventTarget();
/** @type {Set<Kind>} */
const kinds = new Set();

/**
 * @template {Kind} K
 * @param {K} kind
 * @param {(event: Events[K]) => void} listener
 */
export function on(kind, listener) {
  kinds.add(kind);
  bus.addEventListener(kind, (event) => listener(/** @type {CustomEvent} */ (event).detail));
}

/** @type {(listener: () => void) => void} */
export const onConnected = (listener) => bus.addEventListener("connected", listener);

export const isConnected = () => socket?.readyState === WebSocket.OPEN;

/**
 * The reply, or why there is none. A command is never kept for later, since a late cue is worse than none.
 * @template {keyof Replies} Command
 * @param {Command} command
 * @param {object} [fields]
 * @returns {Promise<(Replies[Command] & { ok: true }) | { ok: false, error: string }>}
 */
export function request(command, fields) {
  if (!isConnected()) return Promise.resolve({ ok: false, error: "there is no connection." });
  socket?.send(JSON.stringify({ command, ...fields }));
  const due = now() + (command === "learn" || command === "sensitivity" ? patienceToSave : patience);
  return new Promise((settle) => waiting.push({ due, settle: /** @type {Request["settle"]} */ (settle) }));
}

/**
 * The same for something that the user asked for, who is told if it fails.
 * @param {keyof Replies} command
 * @param {object} [fields]
 */
export async function act(command, fields) {
  const reply = await request(command, fields);
  if (!reply.ok) toast(`Not done: ${reply.error}`, true);
  return reply.ok;
}

/** @param {boolean} isLive */
function show(isLive) {
  get("#link").textContent = isLive ? "Live" : "Offline";
  get("#link").className = `state ${isLive ? "good" : "bad"}`;
  get("#lost").hidden = isLive;
  document.body.classList.toggle("offline", !isLive);
  for (const controls of document.querySelectorAll("fieldset")) controls.disabled = !isLive;
}

/** @param {MessageEvent<string>} message */
function hear(message) {
  lastWord = now();
  /** @type {AnyEvent | { ok: boolean }} */
  const line = JSON.parse(message.data);
  if ("event" in line) bus.dispatchEvent(new CustomEvent(line.event, { detail: line }));
  else waiting.shift()?.settle(line);
}

function lose() {
  if (!socket) return;
  socket.onopen = socket.onmessage = socket.onclose = null;
  socket.close();
  socket = undefined;
  for (const { settle } of waiting) settle({ ok: false, error: "the connection was lost before the daemon answered." });
  waiting = [];
  show(false);
  setTimeout(connect, 1000);
  // A WebSocket does not tell why it was refused. If the token has changed, the page that asks for it is needed.
  fetch(".", { method: "HEAD", signal: AbortSignal.timeout(patience * 1000) }).then(
    (answer) => answer.status === 401 && location.reload(),
    () => {},
  );
}

export function connect() {
  socket = new WebSocket(new URL("events", location.href).href.replace(/^http/, "ws"));
  lastWord = now();
  socket.onmessage = hear;
  socket.onclose = lose;
  socket.onopen = async () => {
    if (!(await act("subscribe", { events: [...kinds] }))) return;
    show(true);
    bus.dispatchEvent(new Event("connected"));
  };
}

// A phone that leaves the network gets no word of it.
setInterval(() => {
  const isOverdue = !isConnected() || (waiting[0] !== undefined && now() > waiting[0].due);
  if (isOverdue && now() > lastWord + patience) lose();
}, 500);
