// The Edit view.
/** @import { Locator, Page } from "playwright-core" */
/** @import { ShowFixture } from "./fixture.js" */
import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { button, card, fitsItsWidth, isLive, pause, phone, scenario, shows, suite, taps } from "./browser.js";
import { freePort } from "./fixture.js";
import { marked, markup, twoActs } from "./shows.js";

const waltzFile = fileURLToPath(new URL("../../config/examples/demo/waltz.musicxml", import.meta.url));

/** By the keyboard, so that it is not taken for the second tap on what lay there before. @type {(within: Page | Locator, name: string) => Promise<void>} */
const press = (within, name) => button(within, name).and(within.locator(":enabled")).press("Enter");
/** @type {(page: Page, label: string) => Locator} */
const box = (page, label) => page.locator("#sheet").getByLabel(label, { exact: true });
/** @type {(page: Page, name: string) => Promise<void>} */
const goTo = (page, name) => page.getByRole("link", { name, exact: true }).click();

/** @type {(page: Page, values: Record<string, string>) => Promise<void>} */
async function fill(page, values) {
  for (const [label, value] of Object.entries(values)) {
    const isMenu = await box(page, label).evaluate(({ tagName }) => tagName === "SELECT");
    await (isMenu ? box(page, label).selectOption({ label: value }) : box(page, label).fill(value));
  }
}

/** Fills in the open form, and saves it. @type {(page: Page, values?: Record<string, string>) => Promise<void>} */
async function save(page, values = {}) {
  await fill(page, values);
  const form = await page.locator("#sheet form").elementHandle();
  await press(page.locator("#sheet"), "Save");
  await form?.waitForElementState("hidden");
}

/** @type {(fixture: ShowFixture, ...bytes: number[]) => void} */
const send = ({ keyboard, midiPort }, ...bytes) => keyboard.send(Uint8Array.from(bytes), midiPort, "127.0.0.1");

/** @type {(text: string, part: string) => number} */
const timesIn = (text, part) => text.split(part).length - 1;

/** A real socket that keeps what it hears. */
async function listen() {
  const socket = createSocket("udp4").bind(0, "127.0.0.1").unref();
  await once(socket, "listening");
  /** @type {string[]} */
  const heard = [];
  socket.on("message", (bytes) => heard.push(bytes.toString("latin1")));
  return { port: socket.address().port, heard };
}

suite("Edit", () => {
  scenario(
    "goes on a phone from an empty show to a cue that is heard",
    "",
    async (page, fixture) => {
      const desk = await listen();
      fixture.show = `# ours\n[server]\nweb = "127.0.0.1:${fixture.port}"\n`;
      fixture.daemon?.kill("SIGHUP");
      await page.locator("#guide .primary", { hasText: "Choose your instrument" }).tap();
      await save(page, {
        Connection: "Raw MIDI over UDP",
        "Listen at": `127.0.0.1:${fixture.midiPort}`,
        Name: "piano",
      });
      await press(page, "Choose whom to tell");
      await save(page, { Name: "lights", "Host and port": `127.0.0.1:${desk.port}` });

      await press(page, "Play a phrase");
      await page.locator("#learn #keys").waitFor();
      for (const control of [button(page, "Save"), button(page, "C4"), button(page, "C6")]) {
        const { y = -1, height = 0 } = (await control.boundingBox()) ?? {};
        assert.ok(y > 56 && y + height <= phone.height - 56);
      }
      await box(page, "With its rhythm").uncheck();
      await fixture.play([60, 70, 62]);
      // Held, so that the playing goes on however slow the tap is.
      send(fixture, 0x90, 69, 90);
      await shows(page, "#takes li", "A4");
      await page.waitForTimeout(100); // or the two would be a chord
      await button(page, "F♯5").tap();
      await shows(page, "#takes li", "C4B♭4D4A4F♯5");
      await fill(page, { Name: "  " });
      await box(page, "Name").press("Enter");
      await shows(page, "#sheet .refusal", "Give it a name");
      await fill(page, { Name: "zigzag" });
      assert.ok(await fitsItsWidth(page));
      await box(page, "Name").press("Enter");

      await press(page, "Say what it sends");
      await save(page, { Name: "curtain" });
      await fill(page, { "OSC address": "/go", Values: '1 1.0 "1"' });
      await shows(page, "#sheet", "Sends the whole number 1, the decimal 1.0, the text “1”.");
      await save(page);
      await shows(card(page, "curtain"), ".send", '/go 1 1.0 "1"');
      assert.ok(await fitsItsWidth(page));
      assert.match(fixture.show, /^# ours\n/);
      await fixture.play([48, 58, 50, 57, 66]);
      await fixture.until(() => desk.heard.some((message) => message.startsWith("/go\0,ifs")));
    },
    { ...phone, view: "edit" },
  );

  scenario(
    "offers the ports that it finds, and the tunes and parts of a file",
    async (fixture) => {
      await fixture.startJack();
      fixture.spawn("jack_midiseq", ["pianist", "24000", "0", "30", "8000"]);
      return "";
    },
    async (page, fixture) => {
      await press(page, "Add an input");
      await shows(page, "#sheet", /was found|were found/);
      while (!(await button(page, "pianist:out").isVisible())) {
        await pause();
        await press(page, "Look again");
      }
      await press(page, "pianist:out");
      await save(page, { Name: "guitar", Instrument: "MIDI guitar" });
      await shows(card(page, "guitar"), ".state", "connected");
      assert.match(fixture.show, /from = "midi:pianist:out"\ninstrument = "guitar"/);

      await goTo(page, "Music");
      await press(page, "Upload");
      const tunes = "X:1\nT:Solo\nL:1/4\nK:C\nCDEF|\n\nX:2\nT:Duet\nL:1/4\nK:C\nV:1\ncdef|gabc|\nV:2\nCGEA|DBFC|\n";
      await page
        .locator("input[type=file]")
        .setInputFiles({ name: "book.abc", mimeType: "text/plain", buffer: Buffer.from(tunes) });
      await fill(page, { Name: "second voice", Tune: "Duet" });
      await box(page, "Part").selectOption({ index: 2 });
      await button(page, "Bar 2").locator(".other").first().waitFor();
      await save(page);
      await shows(card(page, "second voice"), ".hint", "C4 G4 E4 A4 D4 B4 F4 C4");
    },
    { view: "edit/setup" },
  );

  scenario(
    "learns across a held note and past a stray one, and keeps the warnings",
    twoActs,
    async (page, fixture) => {
      await press(page, "Learn a pattern");
      await page.locator("#learn").waitFor();
      send(fixture, 0x99, 38, 90);
      await shows(page, "#learnt .caution", "hears no drums");
      send(fixture, 0x90, 30, 90);
      await shows(page, "#takes li", "F♯1");
      send(fixture, 0x80, 30, 0);
      await page.locator("#takes li").waitFor({ state: "detached" });
      await fixture.play([60]);
      await fixture.play([62], 2300);
      await fixture.play([64]);
      await shows(page, "#takes li", /^1C4D4E4Discard$/);
      await fill(page, { Name: "up" });
      await box(page, "Name").press("Enter");
      await shows(page, "#sheet .refusal", /^There is already a pattern named "up".*teach it again/);
      await fill(page, { Name: "steps" });
      await box(page, "Name").press("Enter");
      await shows(page, "footer.warning", "saved, but");
      await shows(card(page, "steps"), ".caution", "only 3 notes");
      await shows(card(page, "steps"), ".caution", "It sends nothing, since no cue is on it");
    },
    { view: "edit" },
  );

  scenario(
    "learns a progression",
    "",
    async (page, fixture) => {
      await press(page, "Learn a pattern");
      await box(page, "As chords").check();
      await box(page, "With its rhythm").uncheck();
      for (const chord of [
        [48, 52, 55],
        [43, 47, 50],
        [45, 48, 52],
        [41, 45, 48],
      ])
        await Promise.all(chord.map((pitch) => fixture.play([pitch], 500)));
      await shows(page, "#takes li", /F2A2C3Discard$/);
      await save(page, { Name: "chorus" });
      assert.match(fixture.show, /chords = "C G Am F"/);
    },
    { view: "edit" },
  );

  scenario(
    "teaches again, renames, deletes with its effects, undoes, redoes and locks",
    twoActs,
    async (page, fixture) => {
      await press(card(page, "down"), "Edit");
      await press(page, "Teach it again");
      await page.locator("#learn").waitFor();
      await fixture.play([60, 70, 62, 69, 78]);
      await shows(page, "#takes li", "F♯5");
      await save(page);
      assert.match(fixture.show, /name = "down"\nnotes = "C4/);
      await press(card(page, "up"), "Edit");
      await save(page, { Name: "rise" });
      assert.match(fixture.show, /name = "rise" # rising[\s\S]*on = "rise"/);
      await press(card(page, "rise"), "Edit");
      await press(page, "Delete");
      await shows(page, "dialog", 'Cue "sunrise" is removed too.');
      assert.match(fixture.show, /sunrise/);
      await press(page, "Delete it");
      await page.locator("#sheet").waitFor({ state: "detached" });
      assert.doesNotMatch(fixture.show, /sunrise/);
      await press(page, "Undo");
      await card(page, "rise").waitFor();
      await press(page, "Redo");
      await card(page, "rise").waitFor({ state: "detached" });
      await press(page, "Lock");
      await page.locator("#locked").waitFor();
      for (const name of ["Undo", "Edit", "Learn a pattern"]) assert.ok(await button(page, name).isDisabled());
      await pause();
      await press(page, "Unlock");
      await page.locator("#locked").waitFor({ state: "detached" });
    },
    { view: "edit" },
  );

  scenario(
    "keeps a form's unsaved changes while its pattern is taught again",
    twoActs,
    async (page, fixture) => {
      await press(card(page, "down"), "Edit");
      await fill(page, { Name: "fall", Notes: "C4 D4" });
      await press(page, "Teach it again");
      await page.locator("#learn").waitFor();
      await press(page, "Cancel");
      assert.equal(await box(page, "Notes").inputValue(), "C4 D4");
      await pause();
      await press(page, "Teach it again");
      await page.locator("#learn").waitFor();
      await fixture.play([60, 70, 62, 69, 78]);
      await shows(page, "#takes li", "F♯5");
      await press(page, "Save");
      assert.match(await box(page, "Notes").inputValue(), /F#5/);
      await pause();
      await save(page);
      assert.match(fixture.show, /name = "fall"\nnotes = "C4.*F#5/);
    },
    { view: "edit" },
  );

  scenario(
    "changes and deletes the table of a whole tunebook",
    async ({ folder }) => {
      writeFileSync(
        join(folder, "book.abc"),
        "X:1\nT:Jig\nL:1/4\nK:C\nCGEA|DBFc|\n\nX:2\nT:Reel\nL:1/4\nK:C\nCAEB|DGFd|\n",
      );
      return `${twoActs}[[pattern]]\nfile = "book.abc"\n[[cue]]\nname = "dance"\non = "Jig"\n`;
    },
    async (page, fixture) => {
      await press(card(page, "Reel"), "Edit");
      await shows(page, "#sheet h2", "2 patterns from book.abc");
      await save(page, { Heard: "Only as written" });
      assert.match(fixture.show, /file = "book.abc"\ntranspose = false\n/);
      await press(card(page, "Jig"), "Edit");
      await press(page, "Delete");
      await shows(page, "dialog", 'Cue "dance" is removed too.');
      await press(page, "Delete it");
      await fixture.until(() => !fixture.show.includes("book.abc"));
    },
    { view: "edit" },
  );

  scenario(
    "shows the sensitivity in force, and marks one that is not saved",
    '[[pattern]]\nname = "up"\nnotes = "C4 G4 F4 D4 E4 A4 B3 F#4"',
    async (page, fixture) => {
      const up = card(page, "up");
      await press(up, "Tune");
      await shows(up, ".tuning", "Other music may fire it");
      await up.getByRole("slider").fill("0.1");
      await shows(up, ".unsaved", "0.10 is on trial");
      assert.doesNotMatch(fixture.show, /sensitivity/);
      await fixture.play([60, 67, 63, 62, 64, 70, 59, 66]);
      await up.getByRole("button", { name: "as a near miss needs" }).press("Enter");
      await shows(up, ".unsaved", /^0\.[2-9]\d is on trial/);
      await press(up, "Revert");
      await shows(up, "output", "0.50");
      await up.locator(".unsaved").waitFor({ state: "detached" });
      await up.getByRole("slider").fill("0.73");
      await press(up, "Save");
      await fixture.until(() => fixture.show.includes("sensitivity = 0.73"));
      await shows(page, "#notice", ": saved");
      fixture.show = fixture.show.replace("0.73", "0.4");
      fixture.daemon?.kill("SIGHUP");
      await shows(up, "output", "0.40");
      fixture.show += "[[broken";
      await up.getByRole("slider").fill("0.9");
      await up.locator(".refusal").waitFor();
      await shows(up, "output", "0.40");
    },
    { view: "edit" },
  );

  scenario(
    "uploads a score, picks its bars by sight, and puts cues in it",
    "",
    async (page, fixture) => {
      await press(page, "Upload");
      const chooser = page.locator("input[type=file]");
      await chooser.setInputFiles({ name: "song.mid", mimeType: "audio/midi", buffer: Buffer.from("no music") });
      await page.locator("#sheet .refusal").waitFor();
      await page.locator("input[type=file]:enabled").setInputFiles(waltzFile);
      await press(page, "Bar 5");
      await press(page, "Bar 7");
      await box(page, "Fire on the downbeat of bar 7").check();
      await page.locator("#preview .outline").waitFor();
      await save(page, { Name: "turn", Staff: "Staff 1" });
      assert.match(fixture.show, /file = "uploads\/waltz.musicxml"\nbars = "5 to downbeat of 7"\nstaff = 1/);
      await press(page, "Add a score");
      await save(page, { File: "uploads/waltz.musicxml" });
      await press(page.getByRole("region", { name: "Scores" }), "Add a cue");
      await press(page, "Bar 3");
      await save(page, { Name: "dusk" });
      assert.match(fixture.show, /bar = "3"/);
      await goTo(page, "Cues");
      await press(card(page, "dusk"), "Edit");
      await fill(page, { "Fires on": "A rehearsal mark" });
      await press(page, "B");
      await save(page);
      await shows(card(page, "dusk"), ".hint", "at mark B");
      assert.doesNotMatch(fixture.show, /bar = /);
    },
    { view: "edit" },
  );

  scenario(
    "learns a pad and a pedal, arranges scenes, and records",
    twoActs,
    async (page, fixture) => {
      await press(page, "Learn a pad or pedal");
      await page.locator(".listen").waitFor();
      send(fixture, 0x99, 37, 90);
      await button(page, "Learn it by playing").waitFor();
      await save(page, { Name: "strobe" });
      send(fixture, 0x99, 37, 90);
      await fixture.until(() => fixture.fired.includes("strobe"));
      await press(card(page, "strobe"), "Edit");
      await press(page, "Learn it by playing");
      send(fixture, 0xb0, 80, 127);
      await box(page, "Controller").waitFor();
      await save(page, { "Then go to": "act 3" });
      await shows(card(page, "strobe"), ".hint", "on pedal 80 · then scene: act 3");

      await goTo(page, "Scenes");
      await press(page, "Add a scene");
      await box(page, "up").check();
      await save(page, { Name: "encore" });
      await press(card(page, "encore"), "Move up");
      await shows(page, ".rows li:nth-child(3)", "encore");
      assert.match(fixture.show, /"act 2"[\s\S]*"encore"\npatterns = "up"[\s\S]*name = "act 3"/);
      await goTo(page, "Setup");
      await press(page, "Record");
      await button(page, "Stop recording").waitFor();
      assert.match(fixture.show, /\[record]/);
    },
    { view: "edit/cues" },
  );

  scenario(
    "sends MIDI, MQTT and HTTP, and never shows what is hidden",
    async () => {
      const { port } = await listen();
      return `${twoActs}[[output]]\nname = "hook"\nto = "http://127.0.0.1:${port}/s3cret"\nprobe = false\ntoken = "s3cret"
[[output]]\nname = "broker"\nto = "mqtt://127.0.0.1:${await freePort("tcp")}"\n`;
    },
    async (page, fixture) => {
      const synth = await listen();
      await press(card(page, "hook"), "Edit");
      await press(page, "More settings");
      assert.equal(await box(page, "Bearer token").inputValue(), "");
      assert.equal(await box(page, "Address").inputValue(), "");
      await fill(page, { "Bearer token": "x" });
      await save(page, { Name: "house", "Bearer token": "" });
      assert.equal(timesIn(fixture.show, "s3cret"), 2);
      await press(page, "Add an output");
      await save(page, { Name: "synth", Connection: "Raw MIDI over UDP", "Host and port": `127.0.0.1:${synth.port}` });
      await goTo(page, "Cues");
      await press(card(page, "sunset"), "Add a send");
      await save(page, { To: "house", Body: "s3cret" });
      await press(card(page, "sunset"), "Add a send");
      await save(page, { To: "broker", Topic: "stage/sun" });
      await page.getByRole("button", { name: "POST request" }).press("Enter");
      await save(page, { Method: "PUT", "Seconds after the cue": "0,5" });
      assert.match(fixture.show, /body = "s3cret", delay = 0.5, method = "PUT"/);
      await press(card(page, "sunrise"), "Add a send");
      await save(page, { To: "synth", Message: "Program change", Program: "5" });
      await press(card(page, "sunrise"), "Test");
      await fixture.until(() => synth.heard.includes("\xc0\x05"));
      assert.doesNotMatch(await page.content(), /s3cret/);
      await page.getByRole("button", { name: "stage/sun" }).press("Enter");
      await press(page, "Delete");
      await press(page, "Delete it");
      await fixture.until(() => !fixture.show.includes("stage/sun"));
    },
    { view: "edit/setup" },
  );

  scenario(
    "keeps what is typed through a refusal and another's edit, and keeps names as text",
    marked,
    async (page, fixture) => {
      await press(card(page, markup), "Edit");
      await press(page, "More settings");
      await fill(page, { Name: "dawn", "Seconds before it may fire again": "soon" });
      await box(page, "Name").press("Enter");
      await shows(page, "#sheet .refusal", "cooldown");
      assert.ok(await fitsItsWidth(page));
      fixture.show = `${fixture.show.replace("on = '", "once = true\non = '")}[[scene]]\nname = "encore"\n`;
      fixture.daemon?.kill("SIGHUP");
      await box(page, "encore").waitFor();
      assert.equal(await page.locator("main img").count(), 0);
      await save(page, { "Seconds before it may fire again": "5" });
      assert.match(fixture.show, /name = "dawn"\nonce = true\non = '<img.*\ncooldown = 5/);
    },
    { ...phone, view: "edit/cues" },
  );

  scenario(
    "saves once after a double tap or a lost reply, and not at all after a stall",
    async () => `${twoActs}[[output]]\nto = "osc.udp://127.0.0.1:${(await listen()).port}"\n`,
    async (page, fixture, network) => {
      const addSend = async (/** @type {string} */ address) => {
        await press(card(page, "sunset"), "Add a send");
        await fill(page, { "OSC address": address });
      };
      await addSend("/twice");
      await taps(button(page, "Save"), 2);
      await shows(page, ".send", "/twice");

      await addSend("/lost");
      network.hold("replies");
      await press(page, "Save");
      await fixture.until(() => fixture.show.includes("/lost"));
      network.cut();
      network.recover();
      await shows(page, ".send", "/lost");
      await isLive(page);

      await addSend("/late");
      network.hold("commands");
      await press(page, "Save");
      await page.waitForTimeout(2300); // longer than a command may be held up
      network.recover()();
      await shows(page, "#sheet .refusal", "came too late");
      assert.equal(await box(page, "OSC address").inputValue(), "/late");
      assert.deepEqual(
        ["/twice", "/lost", "/late"].map((address) => timesIn(fixture.show, address)),
        [1, 1, 0],
      );
    },
    { view: "edit/cues" },
  );
});
