// Runs the real `bin/tshell`, as a command or as a long-lived prompt on a pipe.
import { spawn } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

export const ROOT = join(import.meta.dirname, "../..");
export const TSHELL = join(ROOT, "bin/tshell");
export const CASE_FILES = join(ROOT, "test/spark-cases/files");

let scratch;
const children = new Set();

/** Runs after each test file. */
export async function cleanUp() {
  await Promise.all([...children].map((child) => (child.kill("SIGTERM"), child.ended)));
  children.clear();
  if (scratch) rmSync(scratch, { recursive: true, force: true });
  scratch = undefined;
}

/** A new directory with these files in it, removed when the test file ends. */
export function folder(files = {}) {
  scratch ??= mkdtempSync(join(tmpdir(), "tshell-test-"));
  const path = realpathSync(mkdtempSync(join(scratch, "t-")));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), content);
  }
  return path;
}

/** For programs that save. */
export function copyOfCaseFiles() {
  const path = folder();
  cpSync(CASE_FILES, path, { recursive: true });
  return path;
}

/** `shell` wraps the command in a line of sh, where it is `"$@"`. */
export function start(args, { cwd = CASE_FILES, env = {}, shell = undefined } = {}) {
  const command = [...(shell ? ["sh", "-c", shell, "sh"] : []), TSHELL, ...args];
  const child = spawn(command[0], command.slice(1), {
    cwd,
    env: { ...process.env, TSHELL_HISTORY: "", AWS_EC2_METADATA_DISABLED: "true", ...env },
  });
  const seen = { out: "", err: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (seen.out += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (seen.err += text));
  child.stdin.on("error", () => {});
  const ended = new Promise((resolve) => child.on("close", (status) => resolve({ status, ...seen })));
  children.add(child);
  return Object.assign(child, { seen, ended });
}

export function tshell(args, { input = "", ...options } = {}) {
  const child = start(args, options);
  child.stdin.end(input);
  return child.ended;
}

/** Runs `-e CODE --json` and returns the value. */
export async function valueOf(code, flags = [], options = {}) {
  const { status, out, err } = await tshell(["--master", "local[2]", ...flags, "--json", "-e", code], options);
  if (status !== 0) throw new Error(`tshell ended with status ${status}: ${err}`);
  return JSON.parse(out);
}

export async function until(condition, what = String(condition), patience = 40_000) {
  for (const deadline = Date.now() + patience; !condition(); await new Promise((resolve) => setTimeout(resolve, 5))) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${typeof what === "function" ? what() : what}`);
  }
}

/** A prompt that stays open between tests. `P(xs, n)` is `sc.parallelize(xs, n)`. */
export function prompt(flags = [], options = {}) {
  let child;
  let count = 0;

  async function send(text) {
    // Two commands mark the end of each stream: one that does not exist, and a search of the history for that one.
    const mark = `:end${count++}.`;
    const [outEnd, errEnd] = [` *\\d+  ${mark}\n$`, `error: there is no command ${mark};.*\n$`].map(
      (end) => new RegExp(end),
    );
    const hasEnded = () => outEnd.test(child.seen.out.slice(-99)) && errEnd.test(child.seen.err.slice(-99));
    child.stdin.write(`${text}\n${mark}\n:history ${mark}\n`);
    await until(() => child.exitCode !== null || hasEnded(), undefined, options.patience);
    if (child.exitCode !== null) throw new Error(`the shell ended: ${child.seen.err}`);
    const reply = {
      out: child.seen.out.replace(outEnd, "").trimEnd(),
      err: child.seen.err.replace(errEnd, "").trimEnd(),
    };
    Object.assign(child.seen, { out: "", err: "" });
    return reply;
  }

  async function type(text) {
    if (!child) {
      child = start(["--master", "local[2]", "--conf", "spark.tshell.hints=false", ...flags], options);
      await send("const P: typeof sc.parallelize = (xs, n) => sc.parallelize(xs, n)");
    }
    return send(text);
  }

  /** The last value that the input echoes, on one line. It fails if anything went wrong. */
  async function value(text) {
    const { out, err } = await type(text);
    if (/^error/m.test(err)) throw new Error(err);
    const echo = out.split(/^(?=\w+: )/m).at(-1);
    return echo.replace(/^\w+: .*? =[ \n]/, "").replace(/\s*\n\s*/g, " ");
  }

  const error = async (text) => (await type(text)).err;

  /** An expression's value by way of JSON, where a bigint is `"1n"`, and what was warned of. */
  async function data(code) {
    const replacer =
      '(_, v) => typeof v === "bigint" ? v + "n" : v instanceof Map || v instanceof Uint8Array ? [...v] : v';
    const { out, err } = await type(`console.log(JSON.stringify((${code}), ${replacer}))`);
    if (/^error/m.test(err)) throw new Error(err);
    return { value: JSON.parse(out), err };
  }
  const json = async (code) => (await data(code)).value;
  return { type, value, error, data, json, child: () => child };
}
