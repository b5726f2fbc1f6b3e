// run.js [SCRIPT ARG...]: sets the checkout up, then runs a development tool on the shell's own Node.
const { spawnSync } = require("node:child_process");
const { findRuntime } = require("./runtime.js");
const { setUp } = require("./setup.js");

setUp();
const command = process.argv.slice(2);
if (command.length > 0) process.exitCode = spawnSync(findRuntime(), command, { stdio: "inherit" }).status ?? 1;
