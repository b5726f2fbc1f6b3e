import { describe, expect, test } from "vitest";
import { prompt, tshell } from "../support/shell";

const { type, value, error } = prompt(["--conf", "spark.driver.maxResultSize=32m"]);

describe("statements", () => {
  test("lines that start with a dot continue the one before", async () => {
    const { out } = await type("const xs = P([1, 2])\n  .map(x => x * 2)\n  // a remark\n\n  .collect()");
    expect(out).toBe("xs: number[] = [ 2, 4 ]");
  });

  test("a dot after an answer continues from it", async () => {
    await type("P([1, 2, 3])");
    expect(await value(".count()")).toBe("3");
  });

  test("an input goes on until it is whole", async () => {
    expect(await value("const t = `a\nb`.length +\n  1")).toBe("4");
    expect((await type('if (t > 9) {\n  println("big")\n}\nelse {\n  println("small")\n}')).out).toBe("small");
  });

  test.each([
    ["const a = 1", 'const a = "x"', "a", "'x'"],
    ["let b = 1", "const b = [2]", "b", "[ 2 ]"],
    ["class C { v = 1 }", "class C { v = 2 }", "new C().v", "2"],
    ["function g() { return 1 }", "function g() { return 2 }", "P([0]).map(g).first()", "2"],
    ["enum E { A }", "enum E { B }", "Object.keys(E)", "[ '0', 'B' ]"],
    ["const grow = P([1])", "const grow = grow.map(x => `${x}!`)", "grow.first().length", "2"],
  ])("the later declaration stands: %s", async (first, second, use, expected) => {
    await type(first);
    expect(await error(second)).toBe("");
    expect(await type(use)).toMatchObject({ out: expect.stringContaining(`= ${expected}`), err: "" });
  });

  test("a declaration that fails leaves the old value and type", async () => {
    await type("const kept = 1");
    expect(await error('const kept = JSON.parse("{")')).toContain("SyntaxError");
    expect((await type("kept")).out).toMatch(/: number = 1$/);
    expect(await error("kept = 2")).toContain("kept is read-only");
  });

  test("so does an enum that fails, and overloads wait for their implementation", async () => {
    await type("enum Kept { A }");
    expect(await error('enum Kept { B = JSON.parse("{") }')).toContain("SyntaxError");
    expect(await value("Kept.A")).toBe("0");
    expect(
      await error(
        "function both(x: number): number;\nfunction both(x: string): string;\nfunction both(x: any) { return x }",
      ),
    ).toBe("");
  });

  test("braces make an object", async () => {
    expect((await type("{ a: 1 }")).out).toMatch(/^res\d+: { a: number } = { a: 1 }$/);
  });

  test("each kind of declaration is echoed", async () => {
    const { out } = await type(
      "const { p, q: [r] } = { p: 1, q: ['s'] }; let later: number; class K {}; type T = K; function h(x: number) { return [x] }",
    );
    expect(out.split("\n")).toEqual([
      "p: number = 1",
      "r: string = 's'",
      "later: number = undefined",
      "defined class K",
      "defined type T",
      "h: (x: number) => number[] = [Function: h]",
    ]);
    expect(await type("const one: T[] = [new K()]")).toEqual({ out: "one: K[] = [ K {} ]", err: "" });
  });

  test("await works at the top level, and one that can never end is an error", async () => {
    expect((await type("const n = await P([1, 2]).countAsync()")).out).toBe("n: number = 2");
    expect(await value("await new Promise<number>(done => setTimeout(() => done(7), 1))")).toBe("7");
    expect(await value("let laps = 0; while (laps < 300) laps += await P([1]).countAsync(); laps")).toBe("300");
    expect(await error("await new Promise(() => {})")).toContain("nothing is left to settle");
  });

  test("shadowing a standard class does not disturb the engine", async () => {
    const code = 'const Map = 1, URL = "u"\nsc.parallelize([1, 1]).map(x => x + Map + URL).countByValue().get("2u")';
    expect((await tshell([], { input: code })).out).toContain("res0: number | undefined = 2");
  });
});

describe("mistakes", () => {
  test("a type error is a warning, and the code runs", async () => {
    const { out, err } = await type("P([1]).map(x => x.length).collect()");
    expect(err).toContain("warning: Property 'length' does not exist on type 'number'.");
    expect(out).toContain("[ undefined ]");
  });

  test("under --strict it does not run", async () => {
    for (const call of [
      tshell(["--strict"], { input: "println((1).length)" }),
      tshell(["--strict", "-e", "(1).length"]),
    ]) {
      expect(await call).toMatchObject({
        status: 1,
        out: "",
        err: expect.stringContaining("error: Property 'length'"),
      });
    }
  });

  test.each([
    ['val r = sc.textFile("a")', "const lines"],
    ["P([1]).reduce(_ + _)", "(a, b) => a + b"],
    ["P([1]).map(_ * 2)", "(a, b) => a + b"],
    ["P([1]).map(lambda x: x)", "x => x + 1"],
    ["P(1 to 5)", "sc.range(1, 6)"],
    ["P(Seq(1, 2))", "[1, 2]"],
  ])("%s gets a hint", async (code, hint) => {
    expect((await error(code)).split("\n").at(-1)).toContain(hint);
  });

  test("a method without brackets is named as one", async () => {
    expect(await type("P([1]).count")).toEqual({ out: "", err: expect.stringContaining("count is a method") });
  });

  test("a task's error shows the line, operator, partition and record, and none of our frames", async () => {
    await type("function check(x: number) {\n  if (x === 3) throw new RangeError('bad three')\n  return x\n}");
    expect(await error("P([1, 2, 3, 4], 2).map(x => x)\n  .filter(x => check(x) > 0).count()")).toBe(
      [
        "error: RangeError: bad three",
        "  in filter at <console>:2, partition 1, on the record 3",
        "  <console>:2 |   if (x === 3) throw new RangeError('bad three')",
        "              |                      ^",
        "  called from <console>:2",
      ].join("\n"),
    );
  });

  test.each([
    ["漢字", 4],
    ["🎉", 2],
    ["e\u0301", 1],
  ])("the caret allows for the width of %s", async (text, width) => {
    expect((await error(`"${text}"; throw new Error("x")`)).split("\n").at(-1)).toBe(
      `              | ${" ".repeat(width + '""; throw '.length)}^`,
    );
  });

  test("a name that a task lacks gets the hint that it gets at the prompt", async () => {
    expect(await error("P([1]).map(x => True).count()")).toContain("hint: TypeScript has true, false and undefined");
  });

  test.each([
    [
      "P([['k', 1], ['k', 2]], 1).reduceByKey(() => { throw new Error('x') }).count()",
      /in reduceByKey .* record \[ 'k', 2 \]/,
    ],
    ["P([7], 1).mapPartitions(function* (it) { throw new Error('x') }).map(x => x).count()", /in mapPartitions at/],
    ["P([7], 1).foreach(x => { throw 'plain' })", /Uncaught 'plain'\n {2}in foreach .* record 7/],
    ["P([7, 8], 1).reduce(() => { throw new Error('x') })", /in reduce at .* record 8/],
    ["P([1]).map(async x => x)", /map: the function is async/],
    ["P([1]).filter(async x => false)", /filter: the function is async/],
    ["P([1]).filter(x => Promise.resolve(false)).count()", /returned a promise/],
    ["P([1]).flatMap(x => x).count()", /must return an array or another iterable, but returned 1/],
    ["P([[1, 2, 3]]).reduceByKey((a, b) => a).count()", /expected a \[key, value\] pair, but got \[ 1, 2, 3 \]/],
    ["P(['ab']).keys().count()", /pair, but got 'ab'/],
    ["P(['1']).sum()", /expected a number, but got '1'/],
    ["P([2, 1]).sortBy((a, b) => a - b)", /not a comparator/],
    ["P([1]).reduce((a, b) => a + b, 0)", /use fold/],
    ["P([1]).repartition({ partitions: 2 })", /no option "partitions"/],
    ["P([1]).map(x => sc.range(0, x).count()).count()", /SPARK-5063/],
    ["sc.range(0, 1e9).map(i => 'row' + i).collect()", /spark\.driver\.maxResultSize.*take\(n\)/],
  ])("%s", async (code, message) => {
    expect(await error(code)).toMatch(message);
    expect(await value("P([1, 2]).count()")).toBe("2");
  });

  test("a task's own error is the cause of the action's", async () => {
    await type("class Refusal extends Error { code = 7 }");
    const code =
      "try { P([1]).foreach(() => { throw new Refusal() }) } catch (e) { println([e.name, e.cause instanceof Refusal, e.cause.code]) }";
    expect((await type(code)).out).toBe("[ 'SparkException', true, 7 ]");
  });
});

describe("output", () => {
  test("println ignores forEach's index", async () => {
    expect((await type("P(['a', 'b']).collect().forEach(println)")).out).toBe("a\nb");
    expect((await type("['a'].values().forEach(println); println('b', 0)")).out).toBe("a\nb 0");
  });

  test("a task's console.log is shown in whole lines", async () => {
    const { out } = await type("sc.range(0, 2000, 1, 4).foreach(x => console.log('line %d', x))");
    expect(out.split("\n").sort()).toEqual(Array.from({ length: 2000 }, (_, x) => `line ${x}`).sort());
  });

  test("long values are shortened, saying by how much", async () => {
    expect(await value("Array.from({ length: 1e6 }, (_, i) => i)")).toMatch(/99, \.\.\. 999900 more items \]$/);
    expect(await value("'x'.repeat(5e6)")).toMatch(/^'x{2000}'\.\.\. 4998000 more characters$/);
  });

  test("escape codes are escaped in echoes and errors, and printed as they are", async () => {
    await type(String.raw`const red = "\x1b[31m"`);
    for (const code of ["red", "[red]", "red + '\\n' + red", "P([1]).setName(red)", "throw new Error(red)"]) {
      const { out, err } = await type(code);
      expect(out + err).toContain("\\x1B[31m");
      expect(out + err).not.toContain("\x1b");
    }
    expect((await type("println(red)")).out).toBe("\x1b[31m");
  });
});

describe("the sandbox", () => {
  const PURE = `[new TextDecoder("gbk").decode(new Uint8Array([0xc9, 0xcf])), new TextEncoder().encode("é").length,
    new URL("b?x=1", "http://a/").searchParams.get("x"), structuredClone(new Set([1])).size, performance.now() > 0]`;

  test("has the pure globals, in the driver and in tasks", async () => {
    for (const code of [PURE, `P([0]).map(() => ${PURE}).first()`])
      expect(await value(code)).toBe("[ '上', 2, '1', 1, true ]");
  });

  test("has none of Node's", async () => {
    const names = `["process", "Buffer", "gc", "fetch"].map(name => console.log.constructor("return typeof " + name)())`;
    for (const code of [names, `P([0]).map(() => ${names}).first()`]) {
      expect(await value(code)).toBe("[ 'undefined', 'undefined', 'undefined', 'undefined' ]");
    }
  });
});

test("a context can be stopped and another started", async () => {
  const own = prompt();
  await own.type("const old = P([1])");
  expect(await own.error("new SparkContext()")).toContain("Only one SparkContext");
  await own.type("sc.stop()");
  expect(await own.error("old.count()")).toContain("stopped SparkContext");
  expect(await own.error('new SparkContext("mesos", "x")')).toContain("Could not parse Master URL");
  await own.type(
    'const sc = new SparkContext(new SparkConf().setMaster("local[*]").setAppName("RDD").set("spark.default.parallelism", "5"))',
  );
  expect(await own.value("[sc.appName, P([1]).glom().count(), P([1]).id, SparkContext.getOrCreate() === sc]")).toBe(
    "[ 'RDD', 5, 2, true ]",
  );
});
