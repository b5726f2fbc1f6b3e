// Makes the additions that docs/contributing.md shows, in a copy of the checkout.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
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
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, kind === "ts" ? text : hunks.reduce(patch, readFileSync(path, "utf8")));
  }
  const run = (...args) => execFileSync(process.execPath, args, { cwd: copy, encoding: "utf8", stdio: "pipe" });
  for (const config of ["tsconfig.json", "tsconfig.isolate.json"]) run("node_modules/typescript/bin/tsc", "-p", config);
  expect([blocks.length, run("bin/tshell", "verify", page)]).toEqual([10, expect.stringContaining("2 of 2 inputs")]);

  const [sound, cut] = [join(folder(), "airports"), join(folder(), "airports.codes")];
  writeFileSync(sound, "CODESOSLLYS");
  writeFileSync(cut, "CODESOSLLY");
  expect(run("bin/tshell", "check", sound)).toMatch(/code list .* 2 records[^]*No problems found/);
  expect(() => run("bin/tshell", "check", cut)).toThrow(
    expect.objectContaining({ status: 1, stdout: expect.stringMatching(/damaged file:[^]*cut\s+short/) }),
  );
});
