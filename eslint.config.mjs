import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import globals from "globals";
import ts from "typescript-eslint";

const SHELL = { regex: "/shell/", message: "Imports run shell → engine → storage and never back." };
const ENGINE = { ...SHELL, regex: "/engine/" };
const ISOLATE = { regex: "/isolate/", message: "This code runs in Node; reach an isolate through engine/protocol." };
/** A file of storage is free of Node if it is in a folder named `portable`, or is a format's descriptor. */
const PORTABLE = "(.*/)?(portable/|descriptors?$)";
const NODE = {
  regex: `^(?!(acorn|eslint-visitor-keys)$)[^.]|/(host|executor|sandbox)/|/storage/(?!${PORTABLE})`,
  message: "This code runs in an isolate, which has no Node; ask for a service in engine/protocol.",
};
/** `exit` is how a path starts that leaves the portable code around the file. */
const leaving = (exit) => ({
  regex: `^[^.]|^${exit.replaceAll(".", "\\.")}(?!${PORTABLE})`,
  message: "Isolates run this code too, so it can import only from portable folders and descriptors.",
});

const ONE_BY_ONE = {
  selector: "VariableDeclarator[id.type=ArrayPattern] > ArrayExpression:not(:has(> SpreadElement))",
  message: "Declare each by itself.",
};
const STREAMS = {
  selector: [
    "MemberExpression[object.name=process]:matches([property.name=/^std(out|err)$/], [computed=true])",
    "VariableDeclarator[init.name=process] Property[key.name=/^std(out|err)$/]",
    "ImportDeclaration[source.value=/^(node:)?process$/]",
    "MemberExpression[object.name=console]",
  ].join(),
  message: "Write through the session's output, so that every front end gets it.",
};
const INK = {
  selector:
    ":matches(ImportDeclaration[importKind=value], ImportExpression)[source.value=/^(ink|react)$|views.(?!(numbers|markup|svg|job-rows)$)/]",
  message: "Give a picture to output.draw, and add its view to views/pictures.ts.",
};

const restrict = (files, ignores, ...syntax) => ({
  files,
  ignores,
  rules: { "no-restricted-syntax": ["error", ONE_BY_ONE, ...syntax] },
});
const forbid = (files, ...patterns) => ({ files, rules: { "no-restricted-imports": ["error", { patterns }] } });

/** The floors of src/engine/isolate, lowest first. Code imports from its own floor and those below; types, from any. */
const FLOORS = ["platform", "values", "keys", "task|rewrites", "core", "driver", "operators", "explore", "api"];

const floors = FLOORS.slice(0, -1).map((floor, at) => {
  const message = `The floors of engine/isolate are ${FLOORS.join(" < ")}, and none imports from above.`;
  const above = { regex: `^\\.\\./(${FLOORS.slice(at + 1).join("|")})(/|$)`, allowTypeImports: true, message };
  const files = floor.split("|").map((folder) => `src/engine/isolate/${folder}/*.ts`);
  return { files, rules: { "@typescript-eslint/no-restricted-imports": ["error", { patterns: [above] }] } };
});

export default defineConfig(
  { ignores: ["dist", "bench/data"] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }] },
  },
  {
    files: ["src/**/*.{ts,tsx}"],
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts", ".tsx"],
      "import-x/resolver-next": [createNodeResolver({ extensions: [".ts", ".tsx"] })],
    },
    rules: {
      "import-x/no-cycle": ["error", { ignoreExternal: true }],
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "max-lines": ["error", 320],
      "max-lines-per-function": ["error", 64],
      "no-sequences": ["error", { allowInParentheses: false }],
      "no-restricted-syntax": ["error", ONE_BY_ONE],
      curly: ["error", "multi-line"],
    },
  },
  { files: ["src/engine/isolate/api/{rdd,spark-context}.ts"], rules: { "max-lines": "off" } },
  forbid(["src/storage/**/*.ts"], SHELL, ENGINE),
  forbid(["src/engine/**/*.ts"], SHELL, ISOLATE),
  forbid(["src/shell/**/*.{ts,tsx}"], ISOLATE),
  forbid(["src/engine/{isolate,protocol}/**/*.ts"], SHELL, NODE),
  forbid(["src/shell/isolate/**/*.ts"], NODE),
  forbid(["src/storage/**/descriptor{,s}.ts"], SHELL, ENGINE, leaving(".")),
  forbid(["src/storage/**/portable/*.ts"], SHELL, ENGINE, leaving("../")),
  forbid(["src/storage/**/portable/*/*.ts"], SHELL, ENGINE, leaving("../../")),
  // One outlet. Only the process's entry point, its sink and the line editor touch the streams, and only sinks use views.
  restrict(
    ["src/shell/**/*.{ts,tsx}", "src/engine/host/**/*.ts"],
    ["src/shell/{main,output/process-sink,modes/terminal/*}.ts"],
    STREAMS,
  ),
  restrict(
    ["src/shell/**/*.{ts,tsx}"],
    ["src/shell/{main,output/*-sink,modes/terminal/*}.ts", "src/shell/views/**"],
    STREAMS,
    INK,
  ),
  floors,
  // The cases that use these helpers are appended to this file when they run.
  { files: ["test/spark-cases/prelude.ts"], rules: { "@typescript-eslint/no-unused-vars": "off" } },
  { files: ["src/shell/web/assets/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["bin/*.js"], rules: { "@typescript-eslint/no-require-imports": "off" } },
);
