// npm's `prepare` step, which builds the package before it is packed or installed from git.
const fs = require("node:fs");
const { join } = require("node:path");
const { setUp } = require("./setup.js");

/**
 * To prepare a clone, npm runs a second `npm install` in it. That one inherits `--global`, and so puts a link to the clone,
 * which is about to be deleted, where the first is unpacking the package. This gives the first its directory back.
 *
 * No dependency may be on its way into that directory meanwhile. npm unpacks a package that bundles something ahead of all
 * others, which is the only reason for `bundleDependencies` in package.json.
 */
function undoGlobalLink() {
  const { npm_config_global: global, npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: nested } = process.env;
  if (global !== "true" || !prefix || !nested) return;
  const home = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules", "tshell");
  if (!fs.lstatSync(home, { throwIfNoEntry: false })?.isSymbolicLink()) return;
  fs.unlinkSync(home);
  fs.mkdirSync(home);
}

undoGlobalLink();
setUp();
