// The package as a stranger gets it: from the tarball and from git, with nothing on the PATH but Node, npm, and git with its tools.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { folder, ROOT, until } from "../support/shell";
import { nodeBinary, sparkHome } from "./install";

const run = (command, args, options) =>
  execFileSync(command, args, { encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 28, ...options });
const which = (name) => realpathSync(run("sh", ["-c", `command -v ${name}`]).trim());
const sources = {};
let packed;

beforeAll(() => {
  const [destination, repository] = [folder(), folder()];
  [packed] = JSON.parse(run("npm", ["pack", "--json", "--pack-destination", destination], { cwd: ROOT }));
  // The files as they are now, committed or not.
  run(
    "sh",
    ["-c", `git ls-files -zco --exclude-standard | tar c --null --ignore-failed-read -T - | tar x -C ${repository}`],
    { cwd: ROOT },
  );
  run("sh", ["-c", "git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm all"], {
    cwd: repository,
  });
  Object.assign(sources, { tarball: join(destination, packed.filename), git: `git+file://${repository}` });
});

test("the tarball holds only what runs", () => {
  const others = packed.files
    .map(({ path }) => path)
    .filter((path) => !/^(dist|docs\/tutorial|examples\/data|node_modules\/fastest-levenshtein)\//.test(path));
  expect(others.sort()).toEqual([
    "LICENSE",
    "README.md",
    "README.zh.md",
    "bin/launch.js",
    "bin/runtime.js",
    "bin/setup.js",
    "bin/tshell",
    "package.json",
  ]);
});

describe.each([
  ["tarball", "globally", 20],
  ["tarball", "into a project", 24],
  ["git", "globally", 24],
  ["git", "into a project", 20],
])("from %s, %s, on Node %i", (source, where, major) => {
  const [tools, prefix] = [folder(), folder()];
  const cwd = folder({ "package.json": "{}", "t.csv": "a,b\n1,2\n" });
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache|userconfig))|JAVA_HOME|SPARK_HOME|NODE$)/.test(name),
  );
  const env = { ...Object.fromEntries(inherited), PATH: tools, TSHELL_HISTORY: "" };
  const command = where === "globally" ? join(prefix, "bin/tshell") : join(cwd, "node_modules/.bin/tshell");
  const tshell = (args, options = {}) => run(command, args, { cwd, env, ...options });

  beforeAll(() => {
    symlinkSync(nodeBinary(major), join(tools, "node"));
    for (const name of ["npm", "git", "sh", "basename", "sed", "uname"]) symlinkSync(which(name), join(tools, name));
    const flags = where === "globally" ? ["--global", "--prefix", prefix] : [];
    run(join(tools, "npm"), ["install", ...flags, "--no-audit", "--no-fund", sources[source]], { cwd, env });
  });

  test("it runs a job, the tutorial and a check", () => {
    expect(tshell(["-e", 'sc.csvFile("t.csv").saveAsParquetFile("p"); sc.load("p").map(r => r.a + r.b).sum()'])).toBe(
      "3\n",
    );
    expect(tshell([], { input: ":tutorial 1\n:answer sc.range(1, 101).sum()\n:doc map" })).toMatch(
      /Right![^]*a transformation/,
    );
    expect(tshell(["check", "t.csv"])).toContain("No problems found");
    expect(tshell(["doctor"])).toMatch(/✗ hdfs.*\n +it needs Java/);
  });

  test("it serves the web UI", async () => {
    const shell = spawn(command, ["--conf", "spark.ui.port=0"], { cwd, env });
    let out = "";
    shell.stdout.on("data", (text) => (out += text));
    shell.stdin.write("println(sc.uiWebUrl); void sc.range(0, 1).count()\n");
    await until(() => out.includes("\n"));
    const url = out.split("\n")[0];
    const page = await (await fetch(url)).text();
    const assets = await Promise.all(
      [...page.matchAll(/"(\/[\w/]+\.(?:js|css))"/g)].map(async ([, path]) => (await fetch(url + path)).status),
    );
    shell.stdin.end();
    await once(shell, "close");
    expect(assets).toEqual([200, 200]);
  });

  test("it finds its JVM sources", () => {
    const code = 'sc.newAPIHadoopFile("t.csv", "CombineTextInputFormat").values().first()';
    expect(
      tshell(["-e", code], { env: { ...env, JAVA_HOME: join(which("java"), "../.."), SPARK_HOME: sparkHome() } }),
    ).toBe("a,b\n");
  });

  test.runIf(where !== "globally")("a script has the types of its globals", () => {
    writeFileSync(
      join(cwd, "script.ts"),
      '/// <reference types="tshell" />\nconsole.log(sc.textFile(args[0]).map(l => [l, 1]).reduceByKey((a, b) => a + b).first()[1].length)',
    );
    const compiler = join(cwd, "node_modules/typescript/bin/tsc");
    expect(() => run(process.execPath, [compiler, "--noEmit", "--strict", "script.ts"], { cwd })).toThrow(
      expect.objectContaining({
        stdout: expect.stringMatching(/^script\.ts.* Property 'length' does not exist on type 'number'\.\n$/),
      }),
    );
  });
});
