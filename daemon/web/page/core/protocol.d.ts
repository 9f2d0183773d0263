// What the page reads of the daemon's events and replies; docs/reference/control.md has the rest.

/** An onset on its source's clock, and a pitch. */
export type Onset = [time: number, pitch: number];

interface Dated {
  utc: string;
}

interface Played {
  source: string;
  time: number;
  channel: number;
}

export interface Place {
  bar: string;
  beat: number;
  pass: number;
}

export interface Port {
  state: string;
  detail: string;
  confirmed?: boolean;
}

export interface Events {
  note: Played & { uptime: number; pitch: number; velocity: number; drum?: string; ignored?: true };
  control: Played & { controller?: number; value?: number; program?: number };
  edit: { did: string };
  underway: { pattern: string; source: string; played: number };
  position: Place & { name: string; measure: number; offset: number; bpm: number };
  "near-miss": Dated & {
    pattern: string;
    source: string;
    reason: string;
    reasons: { text: string }[];
    notes?: Onset[];
    key?: string;
    needs?: number;
  };
  ready: Dated & { scene?: string; resumed?: true };
  match: Dated & {
    pattern: string;
    source: string;
    scene?: string;
    transpose: number;
    tempo: number;
    score: number;
    manual?: true;
    notes: Onset[];
  };
  cue: Dated &
    Partial<Place> & { cue: string; pattern?: string; piece?: string; trigger?: string; scene?: string; manual?: true };
  scene: Dated & { scene: string; cause: string };
  mute: Dated & { muted: boolean; pattern?: string; cue?: string; score?: string; reset?: true };
  reload: Dated & { ok: boolean; error?: string };
  input: Dated & Port & { source: string };
  output: Dated & Port & { output: string };
  dropped: Dated & { what: string; name: string; count: number; cue?: string; reason: string };
  late: Dated & { output: string; cue?: string; overdue: number };
  piece: Dated & { name: string; position: number };
}
export type Kind = keyof Events;
export type AnyEvent = { [K in Kind]: Events[K] & { event: K } }[Kind];
export type Logged = Exclude<AnyEvent, { event: "note" | "control" | "edit" | "underway" | "position" | "near-miss" }>;

export interface Pattern {
  name: string;
  number: number;
  sensitivity?: number;
  armed: boolean;
  muted: boolean;
  pitches: number[];
  chords?: string[];
  choices?: { note: number; pitches: number[]; optional: boolean }[];
}

export type NextCue = Partial<Place> & {
  cue: string;
  pattern?: string;
  piece?: string;
  trigger?: string;
  score?: string;
  position?: number;
};

export type Output = Port & { name: string; to: string; sent: number; dropped: number; queued: number };

export type Table = "input" | "output" | "pattern" | "score" | "cue" | "scene" | "record";
export type Keys = Record<string, unknown>;
export type WrittenNote = [bar: number, beat: number, pitch: number, part: number, staff: number];

/** One table of the show file; see docs/reference/control.md. */
export interface Row {
  index: number;
  name?: string;
  keys: Keys;
  to?: string;
  gets_every_match?: boolean;
  /** How many it gives, if not one. */
  patterns?: number;
  outline?: string;
  chance_an_hour?: number;
}

interface Edited {
  table: Row;
  effects: string[];
  warnings: { message: string; pattern?: string }[];
}

interface EditingReplies extends Record<"add" | "change" | "remove" | "move", Edited> {
  undo: object;
  redo: object;
  lock: object;
  unlock: object;
  upload: { file?: string };
  ports: { ports: { name: string; for: string; to?: string }[] };
  show: Pick<Edited, "warnings"> & {
    tables: Record<Table, Row[]>;
    counts: Partial<Record<Table, number>>;
    revision: string;
    locked: boolean;
    undo?: string;
    redo?: string;
    trials: Record<string, number>;
    files: string[];
  };
  music: {
    parts: { part: number; name: string; notes: number }[];
    marks: string[];
    tunes: string[];
    count: number;
    notes: WrittenNote[];
  };
}

export interface Replies extends EditingReplies {
  subscribe: object;
  fire: object;
  go: object;
  locate: object;
  mute: object;
  unmute: object;
  scene: object;
  reset: object;
  play: object;
  ping: { message: string };
  sensitivity: object;
  learn: { notes?: string; chords?: string; warnings: string[] };
  history: { events: AnyEvent[] };
  patterns: { total: number; found: number; middle_c: number; patterns: Pattern[] };
  cues: {
    scene?: string;
    scenes: string[];
    total: number;
    left: number;
    next: NextCue[];
    /** These two come, and the others do not, if it is given `find`. */
    cues?: NextCue[];
    found?: number;
    mutes: { all: boolean; exceptions: number; count: number; singles: { kind: string; name: string }[] };
    scores?: string[];
    place?: Partial<Place> & { name: string; position?: number };
  };
  bars: {
    score: string;
    length: number;
    bars: { bar: string; pass: number; measure: number; offset: number; position: number }[];
    marks: { mark: string; position: number }[];
    cues: { cue: string; position: number }[];
  };
  status: {
    version: string;
    started: string;
    uptime: number;
    fault?: string;
    inputs: (Port & { name: string; from: string; notes: number })[];
    outputs: Output[];
    pieces?: { name: string; position: number; confidence: number }[];
    counts: { matches: number; cues: number; dropped: number };
    latency_us: { count: number; p50: number; p99: number; max: number };
  };
}

export type Reply<Command extends keyof Replies> =
  (Replies[Command] & { ok: true; warning?: string }) | { ok: false; error: string; saved?: boolean };
