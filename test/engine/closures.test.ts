import { describe, expect, test } from "vitest";
import { prompt } from "../support/shell";

const { type, value, error } = prompt();

describe("what a function names travels", () => {
  test.each([
    ["only that", "const k = 3, w = new WeakMap(); P([1]).map(x => x + k).collect()", "[ 4 ]"],
    ["a function's locals", "(function (k) { const j = 2; return P([1]).map(x => x * j + k).collect() })(5)", "[ 7 ]"],
    [
      "helpers that call each other",
      "function even(n: number): boolean { return n === 0 || odd(n - 1) }; function odd(n: number): boolean { return n > 0 && even(n - 1) }; P([3, 4]).map(even).collect()",
      "[ false, true ]",
    ],
    ["enums", "enum Hue { Red, Blue }; P([1]).map(x => Hue[x] + Hue.Red).collect()", "[ 'Blue0' ]"],
    [
      "built-in functions, with Spark's arguments",
      "P(['10', '10', '10'], 1).map(parseInt).map(Math.sqrt).map(Math.round).map(String).collect()",
      "[ '3', '3', '3' ]",
    ],
    [
      "the last value of a var",
      "let a = P([0, 1, 2]); for (var i = 0; i < 2; i++) a = a.filter(x => x !== i); a.collect()",
      "[ 0, 1 ]",
    ],
    [
      "each turn's let",
      "let b = P([0, 1, 2]); for (let i = 0; i < 2; i++) b = b.filter(x => x !== i); b.collect()",
      "[ 2 ]",
    ],
    [
      "this, in arrows, with private members",
      "class Scale { #by = 3; f = (x: number) => this.#times(x); #times(x: number) { return x * this.#by } run() { return P([1]).map(x => this.f(x)).map(this.f).first() } }; new Scale().run()",
      "9",
    ],
    [
      "inheritance, statics and accessors",
      "class Base { static unit = new Base(); get name() { return 'base' } kid() { return new Kid() } }; class Kid extends Base { override get name() { return super.name + '+' } }; P([0]).map(() => Kid.unit.kid().name).first()",
      "'base+'",
    ],
    [
      "static values as they are now",
      "class Tally { static n = 1; static get2() { return Tally.n * 2 } }; Tally.n = 5; P([0]).map(Tally.get2).first()",
      "10",
    ],
    [
      "a computed method name",
      "const verb = 'go'; class Car { [verb]() { return 1 } }; P([0]).map(() => new Car().go()).first()",
      "1",
    ],
    [
      "a bound method",
      "const greeter = { word: 'hi', say(x: string) { return this.word + x } }; P(['!']).map(greeter.say.bind(greeter)).first()",
      "'hi!'",
    ],
    [
      "getters and iterators of a literal",
      "const box = { n: 1, get twice() { return this.n * 2 }, *[Symbol.iterator]() { yield this.twice } }; P([0]).flatMap(() => ({ ...box, n: 4 })).union(P([0]).flatMap(() => box)).collect()",
      "[ 2, 2 ]",
    ],
    [
      "a constructor function's prototype",
      "function Old(this: any, v: number) { this.v = v }; Old.prototype.get = function () { return this.v }; P([2]).map(x => new (Old as any)(x)).first().get()",
      "2",
    ],
    [
      "one variable shared by two functions",
      "const counter = () => { let n = 0; return [() => ++n, () => n] }; const [up, read] = counter(), [, other] = counter(); P([0, 0], 1).map(() => (up(), [read(), other()])).collect()",
      "[ [ 1, 0 ], [ 2, 0 ] ]",
    ],
    [
      "standard objects",
      "const kit = { re: /b+/g, at: new Date(5), set: new Set([1n]), bytes: Int16Array.of(-1), sort: new Intl.Collator('en', { numeric: true }), url: new URL('http://a/b') }; P([0]).map(() => ['abb'.replace(kit.re, ''), +kit.at, kit.set.has(1n), kit.bytes[0], kit.sort.compare('9', '10'), kit.url.pathname]).first()",
      "[ 'a', 5, true, -1, -1, '/b' ]",
    ],
    [
      "decorated methods",
      "const plusOne = (f: any, _: unknown) => function (this: any, x: number) { return f.call(this, x) + 1 }; class Deco { @plusOne m(x: number) { return x } }; P([1]).map(x => new Deco().m(x)).first()",
      "2",
    ],
    [
      "super, in an arrow",
      "class Up { n = 4; hi() { return this.n } }; class Down extends Up { override hi() { return P([1]).map(x => super.hi() + x).first() } }; new Down().hi()",
      "5",
    ],
    ["a proxy", "const always: any = new Proxy({}, { get: () => 42 }); P([1]).map(() => always.foo).first()", "42"],
    ["an array's named properties", "P([Object.assign([1, 2], { t: 3 })]).repartition(2).map(a => a.t).first()", "3"],
    [
      "cycles",
      "const ring: any = { n: 1 }; ring.next = ring; P([ring]).map(r => [r.next === r, ring.next.next.n]).first()",
      "[ true, 1 ]",
    ],
    ["a string's characters from flatMap", "P(['a😀']).flatMap(s => s).collect()", "[ 'a', '😀' ]"],
    [
      "a match's groups",
      "P(['a1']).map(s => /(?<d>\\d)/.exec(s)!).repartition(2).map(m => [m.groups!.d, m.index]).first()",
      "[ '1', 1 ]",
    ],
    [
      "functions made in a task",
      "const point = (x: number) => ({ x, twice() { return x * 2 } }); P([4]).map(point).repartition(2).first().twice()",
      "8",
    ],
    [
      "private members of one name in a class and its parent",
      "const A = class { #v = 1; a() { return this.#v } }, B = class extends A { #v = 2 }; [new B().a(), P([new B()]).map(b => b.a()).first()]",
      "[ 1, 1 ]",
    ],
    [
      "a subclass whose parent is awaited",
      "const Late = class extends (await Promise.resolve(class { #v = 1; a() { return this.#v } })) { #v = 2 }; P([0]).map(() => new Late().a()).first()",
      "1",
    ],
    [
      "views of one buffer, in a record",
      "P([0]).map(() => { const all = new Uint8Array(99); return [all.subarray(9, 20), new Int32Array(all.buffer, 12, 1)] as const }).repartition(2).map(([bytes, ints]) => (ints[0] = 7, bytes[3])).first()",
      "7",
    ],
    [
      "but no more of a buffer than a record views",
      "const whole = new Uint8Array(99); P([0, 1].map(i => [whole.subarray(i, 4), whole.subarray(4, 6)]), 1).flatMap(parts => parts.map(part => part.buffer.byteLength)).collect()",
      "[ 4, 2, 3, 2 ]",
    ],
    ["an array's holes", "const holed = [1, , 3]; P([0]).map(() => 1 in holed).first()", "false"],
    [
      "a task's context, which then tells about that task",
      "P([0, 0, 0], 3).map(() => TaskContext.get()).collect().map(c => `${c.partitionId()}/${c.numPartitions()} ${c.isCompleted()}`)",
      "[ '0/3 true', '1/3 true', '2/3 true' ]",
    ],
  ])("%s", async (_, code, expected) => {
    expect(await value(code)).toBe(expected);
  });

  test("instances keep their class through a shuffle, the cache and the way back", async () => {
    await type(
      "let rate = 2; class Item { constructor(public price: number) {} total() { return this.price * rate } }",
    );
    await type("const made = P([1, 2]).map(x => new Item(x)).repartition(3).cache(), given = P([new Item(5)])");
    expect(await value("made.collect().map(item => item instanceof Item && item.total()).sort()")).toBe("[ 2, 4 ]");
    expect(await value("made.filter(item => item instanceof Item).count()")).toBe("2");
    expect(await value("given.map(item => item.total()).first()")).toBe("10");
    expect(await value("rate = 3; given.map(item => item.total()).first()")).toBe("15");
  });
});

describe("tasks get copies", () => {
  test.each([
    ["let n = 0; P([5, 6]).foreach(x => { n += x }); n", "0", "n"],
    ["const seen: number[] = []; P([5, 6]).foreach(x => seen.push(x)); seen", "[]", "seen"],
    ["const tally = { n: 0 }; P([5, 6], 9).foreach(x => tally.n++); tally.n", "0", "tally"],
  ])("%s warns once", async (code, result, name) => {
    const { out, err } = await type(code);
    expect(out.endsWith(`= ${result}`)).toBe(true);
    expect(err).toMatch(new RegExp(`^warning: each task changes its own copy of ${name},.*accumulator[^\n]*$`));
  });

  test("each task starts from the driver's value, on one executor as on two", async () => {
    expect(await value("let calls = 0; P([0, 0, 0, 0, 0, 0], 6).map(() => ++calls).collect()")).toBe(
      "[ 1, 1, 1, 1, 1, 1 ]",
    );
  });

  test("and so do a function's properties, and a cached function's variables", async () => {
    const counting = "function own(): number { return (own as any).n = ((own as any).n ?? 0) + 1 }";
    expect(await value(`P([0, 0, 0, 0], 4).map(${counting}).collect()`)).toBe("[ 1, 1, 1, 1 ]");
    await type("const counters = P([0], 1).map(n => function () { return ++n }).cache()");
    expect(await value("[0, 0, 0].map(() => counters.map(next => next()).first())")).toBe("[ 1, 1, 1 ]");
  });

  test.each(["P(items)", "P(items).cache()"])("records of %s are fresh at each action", async (source) => {
    const code = `const items = [{ n: 0 }], r = ${source}.map(o => (o.n++, o)); [r.first().n, r.first().n, items[0].n]`;
    expect(await value(code)).toBe("[ 1, 1, 0 ]");
  });
});

describe("what cannot travel is named, with the way to it", () => {
  test.each([
    ["const weak = new WeakMap(); P([1]).map(x => weak.has({})).count()", /weak is a WeakMap.*\n {2}in map at/],
    [
      "const deep = { list: [{ p: Promise.resolve() }] }; P([1]).filter(() => deep).count()",
      /deep\.list\[0\]\.p is a Promise/,
    ],
    ["const it = [1].values(), use = () => it; P([1]).map(() => use()).count()", /it is an iterator.*used through use/],
    ["P([{ w: new WeakSet() }]).count()", /in a record, the value at \.w is a WeakSet/],
    ["P([1]).map(() => ({ s: Symbol() })).collect()", /at \.s is a unique symbol/],
    ["const rough = P([1]).countApprox(9); P([1]).map(() => rough.initialValue).count()", /rough is a PartialResult/],
    [
      "({ m() { return P([1]).map(() => super.toString()).count() } }).m()",
      /super is the super of an object literal.*in a variable first/,
    ],
    ["P([1]).map(() => TaskContext.get()).first().addTaskCompletionListener(() => {})", /has left its task/],
  ])("%s", async (code, message) => {
    expect(await error(code)).toMatch(message);
  });
});

describe("a promise in a task is refused", () => {
  test.each([
    "P([1]).foreach(x => save(x))",
    "P([1]).foreach(x => { save(x) })",
    "P([1]).foreach(x => { try { save(x).catch(() => {}) } catch {} })",
    "P([1]).map(x => Promise.resolve(x)).count()",
    "P([1]).filter(x => { new Promise(() => {}); return true }).count()",
    "P([1]).foreachPartition(() => { (async () => 1)() })",
    "P([1, 2], 1).reduce((a, b) => (save(a), b))",
    "P([[1, 1], [1, 2]], 1).reduceByKey((a, b) => (new (class { async m() {} })().m(), b)).count()",
    "P([1]).foreach(() => { TaskContext.get().addTaskCompletionListener(() => save(1)) })",
    "P([1]).foreach(() => queueMicrotask(() => { throw new Error('late') }))",
  ])("%s", async (code) => {
    await type("async function save(x: number) { throw new Error(`lost ${x}`) }");
    expect(await error(code)).toMatch(/^error: .*promise.*asks cannot wait: use a synchronous function/m);
    expect(await value("P([1]).map(x => ({ then: (y: number) => x + y }).then(1)).first()")).toBe("2");
  });
});

test("an error leads to the right line of an input from long ago", async () => {
  await type("function old(x: number): number {\n  interface Gone {}\n  return (null as any).field + x\n}");
  await type(Array.from({ length: 140 }, (_, index) => `:closure () => ${index}`).join("\n"));
  expect(await error("P([1]).map(old).count()")).toContain("<console>:3 |   return (null as any).field + x");
});
