// Installs and builds a checkout when it is out of date. An installed package has no sources and needs neither.
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const { join } = require("node:path");
const { findRuntime } = require("./runtime.js");

const ROOT = join(__dirname, "..");

/**
 * @param {string} path
 * @returns {number} when the file, or anything in the directory, last changed; 0 if it is missing
 */
function lastChange(path) {
  const status = fs.statSync(path, { throwIfNoEntry: false });
  if (!status?.isDirectory()) return status?.mtimeMs ?? 0;
  return Math.max(status.mtimeMs, ...fs.readdirSync(path).map((name) => lastChange(join(path, name))));
}

/**
 * @param {string} output
 * @param {string[]} inputs
 */
function isStale(output, inputs) {
  const made = lastChange(join(ROOT, output));
  return inputs.some((input) => lastChange(join(ROOT, input)) > made);
}

/**
 * Runs one step, with its output on standard error.
 * @param {string} activity
 * @param {string} command
 * @param {string[]} args
 */
function step(activity, command, args) {
  process.stderr.write(`tshell: ${activity}...\n`);
  const shell = process.platform === "win32" && command === "npm";
  const { status } = spawnSync(command, args, { cwd: ROOT, stdio: ["ignore", 2, 2], shell });
  if (status !== 0) throw new Error(`${activity} failed`);
}

function setUp() {
  if (!fs.existsSync(join(ROOT, "src"))) return;
  if (isStale("node_modules/.package-lock.json", ["package-lock.json"])) {
    // During an install from git, npm passes its own flags down.
    const flags = [
      "--global=false",
      `--prefix=${ROOT}`,
      "--dry-run=false",
      "--include=dev",
      "--include=optional",
      "--ignore-scripts",
      "--no-audit",
      "--no-fund",
    ];
    step("installing dependencies", "npm", ["ci", ...flags, "--loglevel=error"]);
  }
  if (isStale("dist/built", ["src", "bin/build.js", "bin/declarations.js", "package-lock.json"])) {
    step("building", findRuntime(), [join(__dirname, "build.js")]);
  }
}

module.exports = { setUp };
