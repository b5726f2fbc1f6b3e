import { copyFileSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import widthOf from "string-width";
import { expect, test } from "vitest";
import { folder, ROOT, until } from "../support/shell";
import { sharedTerminal, terminal } from "../support/terminal";

const CTRL_C = "\x03";
const CTRL_D = "\x04";
const UP = "\x1b[A";

const home = folder({ "data/places.csv": "latitude,Cost Total\n1.5,2\n" });
const editor = join(folder({ "edit.sh": 'echo "edited(7)" >> "$1"' }), "edit.sh");
const fresh = sharedTerminal([], { cwd: home, env: { EDITOR: `sh ${editor}` } });

test("the README's transcript is what the screen shows", async () => {
  const transcript = /```\n\$ tshell\n([^]*?)\n```/.exec(readFileSync(join(ROOT, "README.md"), "utf8"))[1];
  const shell = await terminal();
  for (const [, line] of transcript.matchAll(/^tshell> (.*)/gm)) await shell.enter(line);
  const steady = (text) => text.replace("local[*]", "local[2]").replace(/local-\d+|localhost:\d+/g, "");
  expect(steady(shell.text())).toBe(`${steady(transcript)}\n\ntshell>`);
  shell.press(":quit\r");
  expect(await shell.ended).toBe(0);
});

test("an unfinished line is continued, a pasted chain is one input, and a typed dot goes on from the result", async () => {
  const shell = await fresh();
  for (const line of ["const xs = [1,", "2]"]) await shell.enter(line);
  shell.press("\x1b[200~const ys = sc.parallelize(xs)\r  .map(x => x + 1)\r\t.collect()\rys.length\r\x1b[201~");
  await shell.shows(/res0.*\n\ntshell>$/);
  await shell.enter(".toFixed(1)");
  expect(
    shell
      .text()
      .replace(/^[^]*?(?=tshell>)/, "")
      .split("\n")
      .map((line) => line.replace(/\| +/, "| ")),
  ).toEqual([
    "tshell> const xs = [1,",
    "      | 2]",
    "xs: number[] = [ 1, 2 ]",
    "",
    "tshell> const ys = sc.parallelize(xs)",
    "      | .map(x => x + 1)",
    "      | .collect()",
    "ys: number[] = [ 2, 3 ]",
    "",
    "tshell> ys.length",
    "res0: number = 2",
    "",
    "tshell> .toFixed(1)",
    "res1: string = '2.0'",
    "",
    "tshell>",
  ]);
});

test("Ctrl-C stops anything, keeps the variables and the cache, and leaves nothing half done", async () => {
  const shell = await fresh();
  await shell.enter(
    "const go = () => println('go' + 'ing'), cached = sc.range(0, 4).map(Math.random).cache(), before = cached.sum()",
  );
  await shell.enter(
    "const endless = sc.range(0, 1e12).map(x => (x === 1e4 && go(), x)), half = endless.map(x => x).cache()",
  );
  const loops = [
    "go(); for (;;) {}",
    "go(); /(a+)+b/.test('a'.repeat(99))",
    "go(); for (;;) await 0",
    "go(); await new Promise(done => setTimeout(done, 1e6))",
    "go(); for (;;) try { sc.range(0, 9).count() } catch {}",
    "cached.foreach(() => { go(); for (;;) {} })",
    "await endless.countAsync()",
    "half.count()",
    "endless.saveAsTextFile('out')",
    "go(); sc.range(0, 1).pipe('sleep 600').count()",
  ];
  for (const loop of loops) {
    shell.press(`${loop}\r`);
    await shell.shows(/\ngoing(\n(going|Stage .*))*$/);
    shell.press(CTRL_C);
    await shell.shows(/Interrupted\.\n\ntshell>$/);
  }
  await shell.enter("[cached.sum() === before, sc.getRDDStorageInfo().length, sc.statusTracker.getActiveJobIds()]");
  expect(shell.text()).toContain("= [ true, 1, [] ]");
  expect(readdirSync(home)).toEqual(["data"]);
});

test("Ctrl-C drops what has been typed", async () => {
  const shell = await fresh();
  await shell.enter("[1,");
  shell.press(`2${CTRL_C}`);
  await shell.shows(/tshell>$/);
  await shell.enter("3");
  expect(shell.text()).toContain("res0: number = 3");
});

test("a task's output goes above the progress bar, which is gone afterwards", async () => {
  const shell = await fresh();
  await shell.enter("const pause = (ms: number) => { for (const end = Date.now() + ms; Date.now() < end; ); }");
  shell.press("sc.range(0, 1e4, 1, 2).foreach(x => { pause(100); println('row ' + x) })\r");
  await shell.shows(/Stage 0 .* \(0 \+ 2\) \/ 2 foreach at <console>:1$/);
  const rows = shell.text().match(/^row/gm).length;
  await shell.shows(new RegExp(`(\\nrow \\d+){${rows + 4}}\\nStage 0 .*$`));
  shell.press(CTRL_C);
  await shell.shows(/\)\n(row \d+\n)+Interrupted\.\n\ntshell>$/);

  shell.press("sc.range(0, 1).foreach(() => { for (;;); })\r");
  await shell.shows(/Stage 1 .*$/);
  shell.press(CTRL_C);
  await shell.shows(/\ntshell> sc\.range\(0, 1\).*\nInterrupted\.\n\ntshell>$/);
});

test("history opens from version 1, grows, and is private", async () => {
  const directory = folder();
  copyFileSync(join(ROOT, "test/fixtures/history-v1"), join(directory, "old"));
  const first = await terminal([], { env: { TSHELL_HISTORY: join(directory, "old") } });
  await first.enter(UP.repeat(3));
  expect(first.text()).toContain("old: string = 'stored'");

  const env = { TSHELL_HISTORY: join(directory, "old") };
  await first.enter("6 * 7");
  const second = await terminal([], { env });
  await second.enter(UP);
  expect(second.text()).toContain("res0: number = 42");
  expect(statSync(env.TSHELL_HISTORY).mode & 0o777).toBe(0o600);
});

test("after a crash the launcher explains, and replays the inputs that worked", async () => {
  const shell = await terminal(["--driver-memory", "64m"]);
  for (const line of ["const kept = sc.range(0, 5)", "nope"]) await shell.enter(line);
  shell.press("'x'.repeat(4e8).split('').length\r");
  await shell.shows(/process died[^]*Replay the earlier input in a new shell\? \[y\/N\]$/);
  shell.press("y\r");
  await shell.shows(/y\n[^]*kept: RDD<number>.*\n\ntshell>$/);
  await shell.enter("kept.count()");
  expect(shell.text()).toContain("res0: number = 5");
});

test("Tab completes methods, columns inside a function, paths, commands and earlier lines' names", async () => {
  const shell = await fresh();
  const steps = [
    ["const rows = sc.csvF", "const rows = sc.csvFile"],
    ['("da', '("data/'],
    ["p", "data/places.csv"],
    ['")\rro', "tshell> rows"],
    [".map(r =>\r r.latit", "| r.latitude"],
    [" + r.Cos", 'r.latitude + r["Cost Total"]'],
    [").first()\r:part", "tshell> :partitions"],
    ["\x15:doc reduceByKeyL", ":doc reduceByKeyLocally"],
  ];
  for (const [typed, completed] of steps) {
    shell.press(`${typed}\t`);
    await until(() => shell.text().replace(/\| +/g, "| ").endsWith(completed), shell.text);
  }
  expect(shell.text()).toContain("res0: number = 3.5");
  shell.press("\x15");
});

test("the line is coloured as it is typed, and Ctrl-R finds an earlier one", async () => {
  const shell = await fresh();
  shell.press('const word = "text" + 42');
  await until(() => shell.colourOf("42") >= 0);
  expect(new Set(["const", "word", "text", "42"].map(shell.colourOf)).size).toBe(4);
  for (const line of ["", "1 + 1"]) await shell.enter(line);
  shell.press("\x12wor");
  await shell.shows(/const word = "text" \+ 42\nbck-i-search: wor_$/);
  shell.press("\r");
  await shell.shows(/res0[^]*word: string = 'text42'\n\ntshell>$/);
});

test("NO_COLOR leaves out every style", async () => {
  const shell = await terminal([], { env: { NO_COLOR: "1", FORCE_COLOR: "1" } });
  for (const line of [
    'sc.csvFile("cities.csv").describe()',
    "nope",
    "sc.range(0, 1).foreach(() => { for (const end = Date.now() + 1200; Date.now() < end; ); })",
  ])
    await shell.enter(line);
  // eslint-disable-next-line no-control-regex
  expect(shell.raw()).not.toMatch(/\x1b\[[\d;]*m/);
});

test("every view fits the terminal, also after a resize", async () => {
  const shell = await fresh();
  await shell.enter(
    'const rows = sc.csvFile("samples://orders.csv").map(r => ({ ...r, note: "很长 的文字🎉".repeat(9) })).cache(), sums = rows.keyBy(r => r.note).groupByKey()',
  );
  const views = [
    "rows.show()",
    "rows.describe()",
    'rows.plot("note")',
    'rows.plot("day", "price")',
    ":partitions rows",
    ":explain sums",
    ":trace sums",
    ":jobs",
    ":storage",
    ":closure rows",
    ":help",
    ":doc join",
    ":check samples://cities.csv",
    ":tutorial 5 zh",
  ];
  for (const columns of [90, 44]) {
    await shell.resize(columns);
    for (const view of views) {
      await shell.enter(view);
      // The screen's text joins any lines that the terminal has had to wrap.
      const lines = shell
        .text()
        .slice(shell.text().lastIndexOf(`\ntshell> ${view}`))
        .split("\n")
        .slice(2, -1);
      expect(lines.length, view).toBeGreaterThan(1);
      expect(
        lines.filter((line) => widthOf(line) > columns && !line.startsWith("hint")),
        view,
      ).toEqual([]);
    }
  }
});

test(":paste takes lines up to Ctrl-D as one input, and :edit runs what the editor leaves", async () => {
  const shell = await fresh();
  shell.press(`:paste\rconst a = edited(1)\r\rfunction edited(n: number) { return n * 2 }x\x7f\r${CTRL_D}`);
  await shell.shows(/a: number = 2\n[^]*tshell>$/);
  for (const line of ["const b = 1", ":edit"]) await shell.enter(line);
  expect(shell.text()).toMatch(/const b = 1\nedited\(7\)\nb: number = 1\nres0: number = 14\n\ntshell>$/);
  shell.press(":sh echo going; sleep 600\r");
  await shell.shows(/\ngoing$/);
  shell.press(CTRL_C);
  await shell.shows(/Interrupted\.\n\ntshell>$/);
});

test("a shell whose terminal has gone ends, though a job is running", async () => {
  const cwd = folder();
  const shell = await terminal([], { cwd, shell: `trap '' HUP; "$@"; echo $? > status` });
  shell.press("sc.range(0, 1e12).map(x => x + 1).count()\r");
  await shell.shows(/Stage 0/);
  shell.hangUp();
  await until(() => readdirSync(cwd).includes("status") && readFileSync(join(cwd, "status"), "utf8") !== "");
  expect(readFileSync(join(cwd, "status"), "utf8")).toMatch(/^(0|129)\n$/);
});

test("two shells at once share their history and temporary space", async () => {
  const shared = folder();
  const open = () =>
    terminal(["--conf", `spark.local.dir=${shared}/scratch`], { env: { TSHELL_HISTORY: `${shared}/history` } });
  const first = await open();
  await first.enter("const kept = sc.range(0, 9).repartition(2); kept.count()");
  const second = await open();
  await Promise.all([first, second].map((shell, at) => shell.enter(`sc.range(0, ${at}).repartition(2).count()`)));
  second.press(CTRL_D);
  expect(await second.ended).toBe(0);
  for (const line of ["kept.sum()", ":jobs"]) await first.enter(line);
  expect(first.text()).toMatch(/res2: number = 36[^]*skipped/);
  expect(
    readFileSync(`${shared}/history`, "utf8")
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line)).length,
  ).toBe(6);
  expect(statSync(`${shared}/history`).mode & 0o777).toBe(0o600);
});
