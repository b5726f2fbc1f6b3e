// Builds dist/: the host and executor programs, the scripts that isolates run, and the API's type declarations.
const fs = require("node:fs");
const { basename, join } = require("node:path");
const { runInNewContext } = require("node:vm");
const esbuild = require("esbuild");
const { buildDeclarations } = require("./declarations.js");

process.chdir(join(__dirname, ".."));
fs.rmSync("dist", { recursive: true, force: true });

// Ink and React are hundreds of small modules, and load in a fraction of the time as one. Other packages stay outside.
const BUNDLED = ["ink", "react"];
const { dependencies } = JSON.parse(fs.readFileSync("package.json", "utf8"));

const { outputs } = esbuild.buildSync({
  entryPoints: {
    shell: "src/shell/main.ts",
    executor: "src/engine/executor/thread.ts",
    worker: "src/engine/spark/worker.ts",
  },
  metafile: true,
  outdir: "dist",
  outExtension: { ".js": ".mjs" },
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  external: [...Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)), "react-devtools-core"],
  define: { "process.env.NODE_ENV": '"production"' },
  // For the CommonJS modules among ink's dependencies, which require Node's own.
  banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
  jsx: "automatic",
}).metafile;

// The packages that travel to a cluster with the worker. These two are loaded by `require`, which esbuild does not follow.
const reached = new Set(["dist/worker.mjs"]);
const packages = new Set(["isolated-vm", "xz-decompress"]);
for (const { path, external } of reached.values().flatMap((output) => outputs[output].imports)) {
  if (!external) reached.add(path);
  else if (!path.startsWith("node:")) packages.add(path.split("/", path.startsWith("@") ? 2 : 1).join("/"));
}
fs.writeFileSync("dist/worker-packages.json", JSON.stringify([...packages]));

// Our code keeps its own references to the standard classes, so that `const Map = ...` at the prompt cannot break it.
/** @type {string[]} */
const globals = runInNewContext("Object.getOwnPropertyNames(globalThis)");
const standard = globals.filter((name) => /^[A-Z]/.test(name) && name !== "NaN" && name !== "Infinity");

/**
 * Bundles each entry as one function expression, which takes the standard globals and returns the entry's exports.
 * @param {Record<string, string>} entryPoints
 */
function bundleForIsolate(entryPoints, prelude = "") {
  esbuild.buildSync({
    entryPoints,
    outdir: "dist/isolate",
    bundle: true,
    platform: "neutral",
    mainFields: ["main"],
    format: "iife",
    minifyWhitespace: true, // Every isolate scans the whole text as it starts, and keeps it.
    globalName: "exported",
    banner: { js: `(function (globals) { "use strict"; const { ${standard.join(", ")} } = globals; ${prelude}` },
    footer: { js: "return exported; })" },
  });
}

bundleForIsolate({ driver: "src/shell/isolate/main.ts", executor: "src/engine/isolate/executor.ts" });
// Left to itself, this library would make the isolate load the URL parser before it showed any instance.
bundleForIsolate({ inspect: "node-inspect-extracted" }, "class URL {} const globalThis = globals;");
bundleForIsolate({ parser: "acorn", url: "whatwg-url", encoding: "@exodus/bytes/encoding.js" });

buildDeclarations();

for (const path of fs.globSync("src/**/scala/*")) fs.cpSync(path, join("dist/jvm", basename(path)));
fs.cpSync("src/shell/web/assets", "dist/web", { recursive: true });

require("wabt")().then((wabt) => {
  for (const path of fs.globSync("src/**/*.wat")) {
    const { buffer } = wabt.parseWat(path, fs.readFileSync(path, "utf8")).toBinary({});
    fs.writeFileSync(`dist/${basename(path, ".wat")}.wasm`, buffer);
  }
  fs.writeFileSync("dist/built", "");
});
