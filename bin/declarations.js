// Builds dist/types: the API's declarations, and the globals for the prompt and for editors.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");

/**
 * Declares each export of a module as a global.
 * @param {string} path
 * @param {number} index
 */
function declareGlobals(path, index) {
  // An alias cannot name what is exported as a type only.
  const text = fs
    .readFileSync(`dist/types/${path}.d.ts`, "utf8")
    .replace(/^export .* from /gm, (line) => line.replaceAll("type ", ""));
  fs.writeFileSync(`dist/types/${path}.d.ts`, text);
  const listed = [...text.matchAll(/^export \{(.*)\}/gm)].flatMap(([, list]) => list.split(","));
  const declared = [...text.matchAll(/^export declare \w+ (\w+)/gm)].map(([, name]) => name);
  const aliases = [...listed, ...declared].map(
    (name) => `  export import ${name.trim()} = module${index}.${name.trim()};\n`,
  );
  return `import * as module${index} from "./${path}";\ndeclare global {\n${aliases.join("")}}\n`;
}

function buildDeclarations() {
  const declarations = ["--noEmit", "false", "--noCheck", "--declaration", "--emitDeclarationOnly", "--stripInternal"];
  const tsc = [require.resolve("typescript/bin/tsc"), "-p", "tsconfig.isolate.json", "--outDir", "dist/types"];
  execFileSync(process.execPath, [...tsc, ...declarations], { stdio: "inherit" });

  fs.writeFileSync(
    "dist/types/globals.d.ts",
    ["engine/isolate/api/index", "shell/isolate/ambient"].map(declareGlobals).join(""),
  );
  // For editors, which have their own `console`, `URL` and the rest.
  const ambient = ["sc", "args", "println"].map((name) => `  export import ${name} = ambient.${name};\n`).join("");
  fs.writeFileSync(
    "dist/types/editor.d.ts",
    `/// <reference lib="esnext" />\n/// <reference path="pairs.d.ts" />\nimport * as ambient from "./shell/isolate/ambient";\n${declareGlobals("engine/isolate/api/index", 0)}declare global {\n${ambient}}\n`,
  );
  fs.copyFileSync("src/shell/types/pairs.d.ts", "dist/types/pairs.d.ts");
}

module.exports = { buildDeclarations };
