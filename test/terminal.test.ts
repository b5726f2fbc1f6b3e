import { copyFileSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder, ROOT } from "./support/shell";
import { terminal } from "./support/terminal";

const CTRL_C = "\x03";
const CTRL_D = "\x04";
const UP = "\x1b[A";

test("the README's transcript is what the screen shows", async () => {
  const transcript = /```\n\$ tshell\n([^]*?)\n```/.exec(readFileSync(join(ROOT, "README.md"), "utf8"))[1];
  const shell = await terminal();
  for (const [, line] of transcript.matchAll(/^tshell> (.*)/gm)) await shell.enter(line);
  expect(shell.text()).toBe(`${transcript.replace("local[*]", "local[2]")}\n\ntshell>`);
  shell.press(":quit\r");
  expect(await shell.ended).toBe(0);
});

test("an unfinished line is continued, a pasted chain is one input, and a typed dot goes on from the result", async () => {
  const shell = await terminal();
  for (const line of ["const xs = [1,", "2]"]) await shell.enter(line);
  shell.press("\x1b[200~const ys = sc.parallelize(xs)\r  .map(x => x + 1)\r\t.collect()\rys.length\r\x1b[201~");
  await shell.shows(/res0.*\n\ntshell>$/);
  await shell.enter(".toFixed(1)");
  expect(
    shell
      .text()
      .split("\n")
      .slice(2)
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
  const cwd = folder();
  const shell = await terminal([], { cwd });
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
  expect(readdirSync(cwd)).toEqual([]);
});

test("Ctrl-C drops what has been typed, and Ctrl-D leaves", async () => {
  const shell = await terminal();
  await shell.enter("[1,");
  shell.press(`2${CTRL_C}`);
  await shell.shows(/tshell>$/);
  await shell.enter("3");
  expect(shell.text()).toContain("res0: number = 3");
  shell.press(CTRL_D);
  expect(await shell.ended).toBe(0);
});

test("a task's output goes above the progress bar, which is gone afterwards", async () => {
  const shell = await terminal();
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

  const env = { TSHELL_HISTORY: join(directory, "new") };
  await (await terminal([], { env })).enter("6 * 7");
  const third = await terminal([], { env });
  await third.enter(UP);
  expect(third.text()).toContain("res0: number = 42");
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
