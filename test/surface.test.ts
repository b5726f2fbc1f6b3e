// What scripts may rely on. A line may be added to fixtures/surface.txt, with `npm test -- -u surface`, but none may leave it.
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { prompt, ROOT, tshell } from "./support/shell";

const LISTING = `Object.getOwnPropertyNames(globalThis).flatMap(name => {
  const value = (globalThis as any)[name], own = (holder: object) => Object.getOwnPropertyNames(holder).filter(key => !/^(constructor|prototype|length)$/.test(key));
  if (!/^class\\b/.test(typeof value === "function" ? Function.prototype.toString.call(value) : "") || /^(URL|Text)/.test(name)) return ["global " + name];
  return ["global " + name, ...own(value).filter(key => key !== "name").map(key => \`static \${name}.\${key}\`), ...own(value.prototype).map(key => \`member \${name}.\${key}\`)];
})`;

const matches = (kind, text, pattern) => [...text.matchAll(pattern)].map(([, name]) => `${kind} ${name}`);

test("the public surface is the one that is pinned", async () => {
  const { json, type } = prompt();
  const standard = new Set(
    runInNewContext("Object.getOwnPropertyNames(globalThis)")
      .filter((name) => name !== "console")
      .map((name) => `global ${name}`),
  );
  const api = (await json(LISTING)).filter((line) => !standard.has(line) && line !== "global P");
  const help = (await tshell(["--help"])).out;
  const source = globSync("src/**/*.ts", { cwd: ROOT })
    .map((path) => readFileSync(join(ROOT, path), "utf8"))
    .join("\n");
  const url = await json("(sc.range(0, 1).count(), sc.uiWebUrl)");
  const lines = [
    ...api,
    ...matches("flag", help, /\s(--?[a-zA-Z][\w-]*)/g),
    ...matches("tool", help, /tshell ([a-z]+)/g),
    ...matches("command", (await type(":help")).out, /^(:\w+)/gm),
    ...matches("setting", source, /"((?:spark|fs|dfs)\.[\w.-]*\w)"/g),
    ...matches("route", await (await fetch(url)).text(), /href="(\/[\w/]*)"/g),
  ];
  await expect(`${[...new Set(lines)].sort().join("\n")}\n`).toMatchFileSnapshot("fixtures/surface.txt");
});

test("of the settings under spark.tshell, only an unknown one is warned of", async () => {
  const known = readFileSync(join(ROOT, "test/fixtures/surface.txt"), "utf8").match(/spark\.tshell\.(?!aside).*/g);
  const flags = [...known, "spark.tshell.hint"].flatMap((key) => [
    "--conf",
    `${key}=${/hints|rewrites/.test(key) ? "true" : 600}`,
  ]);
  expect((await tshell([...flags, "-e", "1"])).err).toMatch(
    /^warning: spark\.tshell\.hint is ignored: .* are hints, .*\n$/,
  );
});
