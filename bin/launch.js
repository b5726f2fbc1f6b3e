// Starts the shell as a child process, so that something is left to explain it if V8 takes that process down.
const { spawn, spawnSync } = require("node:child_process");
const { constants, tmpdir } = require("node:os");
const { join } = require("node:path");
const { findRuntime } = require("./runtime.js");
const { setUp } = require("./setup.js");

const NODE_FLAGS = [
  "--no-node-snapshot", // isolated-vm requires it
  "--expose-gc", // the engine measures live memory before it spills or gives up
  "--no-warnings",
];

const SETTINGS_FOR_SPEED = {
  // Huge pages make tables of a million keys about a quarter faster, since each look-up is a random read.
  GLIBC_TUNABLES: "glibc.malloc.hugetlb=1",
  // Node's usual place. Set from outside, the cache also covers the shell's own first modules.
  NODE_COMPILE_CACHE: join(tmpdir(), "node-compile-cache"),
};

/** @type {NodeJS.Signals[]} */
const FORWARDED = ["SIGINT", "SIGTERM", "SIGHUP"];

/** @typedef {{ code: number | null, signal: NodeJS.Signals | null, inputs?: string[] }} Ending */

/**
 * Runs the shell to its end. At a terminal it reports each input that succeeds, and is sent those to replay.
 * @param {string[]} args
 * @param {string[]} replay
 * @returns {Promise<Ending>}
 */
function runShell(args, replay) {
  const shell = spawn(findRuntime(), [...NODE_FLAGS, join(__dirname, "../dist/shell.mjs"), ...args], {
    stdio: ["inherit", "inherit", "inherit", "ipc"],
    env: { ...SETTINGS_FOR_SPEED, ...process.env },
  });
  /** @type {string[] | undefined} */
  let inputs;
  shell.on("message", (/** @type {{ input?: string }} */ { input }) => {
    if (input === undefined) shell.send({ replay });
    inputs ??= [];
    if (input !== undefined) inputs.push(input);
  });
  /** @param {NodeJS.Signals} signal */
  const forward = (signal) => shell.kill(signal);
  for (const signal of FORWARDED) process.on(signal, forward);
  return new Promise((resolve, reject) => {
    shell.on("error", reject).on("exit", (code, signal) => {
      for (const name of FORWARDED) process.off(name, forward);
      resolve({ code, signal, inputs });
    });
  });
}

function restoreTerminal() {
  spawnSync("stty", ["sane"], { stdio: ["inherit", "ignore", "ignore"] });
  process.stdout.write("\x1b[?25h\x1b[?2004l\n"); // cursor on, bracketed paste off
}

/**
 * @param {string[]} inputs
 * @returns {Promise<string[] | undefined>} what to replay in a new shell, or nothing to leave
 */
function offerReplay(inputs) {
  if (inputs.length === 0) return Promise.resolve(undefined);
  const terminal = require("node:readline").createInterface({ input: process.stdin, output: process.stderr });
  const earlier = inputs.length === 1 ? "the earlier input" : `the ${inputs.length} earlier inputs`;
  return new Promise((resolve) => {
    terminal.on("close", () => resolve(undefined));
    terminal.question(`Replay ${earlier} in a new shell? [y/N] `, (answer) => {
      resolve(/^\s*y/i.test(answer) ? inputs : undefined);
      terminal.close();
    });
  });
}

/**
 * @param {string[]} args
 * @param {string[]} replay
 * @returns {Promise<number>} the exit status
 */
async function supervise(args, replay) {
  const { code, signal, inputs } = await runShell(args, replay);
  if (!signal) return code ?? 1;
  if (FORWARDED.includes(signal)) return 128 + constants.signals[signal];
  if (inputs) restoreTerminal();
  process.stderr.write(
    `tshell: the shell's process died (${signal}). The usual cause is one value that outgrew memory at a stroke.\n` +
      "Keep large data in RDDs, or raise --driver-memory or --executor-memory.\n",
  );
  const again = await offerReplay(inputs ?? []);
  return again ? supervise(args, again) : 1;
}

/** @param {string[]} args */
async function launch(args) {
  try {
    setUp();
    process.exitCode = await supervise(args, []);
  } catch (error) {
    process.stderr.write(`tshell: ${error instanceof Error ? error.message : error}\n`);
    process.exitCode = 1;
  }
}

module.exports = { launch };
