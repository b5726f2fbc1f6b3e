// Makes the additions that docs/contributing.md shows, in a copy of the checkout.
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder, ROOT } from "../support/shell";

test("each addition compiles and works", () => {
  const [copy, page] = [folder(), join(ROOT, "docs/contributing.md")];
  for (const name of ["bin", "src", "examples", "package.json", "tsconfig.json", "tsconfig.isolate.json"])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  const blocks = [...readFileSync(page, "utf8").matchAll(/```(ts|diff)\n\S+ (\S+)\n([^]*?)```/g)];
  for (const [, kind, name, text] of blocks) {
    const path = join(copy, name);
    const hunks = [...text.matchAll(/^ (.*\n)((?:\+.*\n)+)/gm)];
    const patch = (source, [, after, added]) => source.replace(after, () => after + added.replace(/^\+/gm, ""));
    writeFileSync(path, kind === "ts" ? text : hunks.reduce(patch, readFileSync(path, "utf8")));
  }
  const run = (...args) => execFileSync(process.execPath, args, { cwd: copy, encoding: "utf8", stdio: "pipe" });
  for (const config of ["tsconfig.json", "tsconfig.isolate.json"]) run("node_modules/typescript/bin/tsc", "-p", config);
  expect([blocks.length, run("bin/tshell", "verify", page)]).toEqual([8, expect.stringContaining("1 of 1 inputs")]);
});
