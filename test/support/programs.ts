// Random programs in plain JavaScript. Each is some declarations, which may read the line `l`, and expressions to try.
import fc from "fast-check";

const pick = (...choices) => fc.constantFrom(...choices);
const digit = fc.integer({ min: 1, max: 9 });
const value = fc.oneof(
  digit.map(String),
  pick('l.split(",")[0]', 'l.split(",")[1]', 'l.split(",")[5]', 'l.split(",")[2].trim()', "l.length"),
);

/** A class's members, and expressions that use them. `@` stands for the class and `%` for its level in a hierarchy. */
const member = fc
  .tuple(pick("v", "w"), value)
  .chain(([name, v]) =>
    pick(
      [`get%() { return this.#${name} }`, "o.get%()", "@.prototype.get%.call({})"],
      [`get g%() { return this.#${name} } set g%(x) { this.#${name} = x }`, "o.g%", `(o.g% = ${v})`, "o.g%"],
      [`up%() { return [this.#${name}++, (this.#${name} ??= 1), ([this.#w] = [${v}])] }`, "o.up%()", "o.up%()"],
      [`arrow% = () => this.#${name} + this.#m()`, "(0, o.arrow%)()", "o.arrow%.name"],
      [`static has%(x) { return #${name} in x }`, "@.has%(o)", "@.has%({})", "@.has%(new Other())", "@.has%(1)"],
      [`static peek%(x) { return [x.#${name}, [x][0].#m()] }`, "@.peek%(o)", "@.peek%({})", "@.peek%(null)"],
      [`static #n = ${v}; static next%() { return this.#n += 1 }`, "@.next%()", "Top.next%()", "@.next%()"],
      [`get #acc() { return ${v} } viaAcc%() { return this.#acc }`, "o.viaAcc%()"],
      [`who() { return "%" + (super.who?.() ?? "") }`, "o.who()"],
      [`later%() { return () => [super.who?.(), this.#${name}] } kept% = this.later%()`, "o.kept%()"],
      [`[key + "%"]() { return ${v} }`, 'o["k%"]()', 'typeof o["changed%"]'],
      [`static list% = [${v}]; static { this.list%.push(this.name) }`, "@.list%", "@.list%.push(0)"],
      [`*[Symbol.iterator]() { yield this.#${name}; yield ${v} }`, "[...o]"],
      [
        `inner%() { const me = this; return new (class { #${name} = 0; f() { return [this.#${name}, me.#m()] } })() }`,
        "o.inner%().f()",
      ],
      [`map(f) { this.f = f; return this }`, "boxed.f(1)"],
    ),
  );

const level = fc.record({
  form: pick("declared", "anonymous", "same name", "mixin", "mixin twice"),
  fields: fc.tuple(value, value),
  members: fc.uniqueArray(member, { minLength: 2, maxLength: 6, selector: ([text]) => text.slice(0, 11) }),
});

const hierarchy = fc.array(level, { minLength: 1, maxLength: 3 }).map((levels) => {
  const declarations = ['let key = "k"; const Other = class { #v = 0; #w = 0 }, Same = class Same { #v = 0; #w = 0 };'];
  const probes = ["o.constructor.name", "o instanceof C0", "Object.keys(o)"];
  for (const [at, { form, fields, members }] of levels.entries()) {
    const fill = (text) => text.replaceAll("%", at).replaceAll("@", `C${at}`);
    const own = `#v = ${fields[0]}; #w = ${fields[1]} + (key.length); #m() { return ${at} }`;
    const body = `{ ${own}; ${members.map(([text]) => fill(text)).join("; ")} }`;
    const parent = at > 0 ? `C${at - 1}` : "Object";
    const heritage = at > 0 ? `extends ${parent}` : "";
    const mixin = `const mix${at} = (Base) => class extends Base ${body};`;
    declarations.push(
      {
        declared: `class C${at} ${heritage} ${body}`,
        anonymous: `const C${at} = class ${heritage} ${body};`,
        "same name": `const C${at} = class Same ${heritage} ${body};`,
        mixin: `${mixin} const C${at} = mix${at}(${parent});`,
        "mixin twice": `${mixin} const C${at} = mix${at}(${parent}), D${at} = mix${at}(C${at});`,
      }[form],
    );
    probes.push(`C${at}.name`, ...members.flatMap(([, ...uses]) => uses.map(fill)));
  }
  const last = levels.length - 1;
  declarations.push(
    `const Top = ${levels[last].form === "mixin twice" ? "D" : "C"}${last}, o = new Top(); key = "changed";`,
    "const boxed = o.map ? new Top().map((x) => x + l.length) : {};",
  );
  return { declarations, probes };
});

/** Declarations, and then expressions. `%` makes the names its own. */
const fragment = fc
  .tuple(value, value, digit)
  .chain(([a, b, n]) =>
    pick(
      [`function f%(x) { return [x, f%.limit, ${a}] } f%.limit = ${b};`, `f%(${n})`, "(f%.limit = 0)", "f%(1)"],
      [`const f% = function self(x) { return x > 0 ? self(x - 1) : [self.tag, ${a}] }; f%.tag = ${b};`, `f%(${n})`],
      [`function f%() { return f%.id } f%.id = 1; const g% = f%; f% = () => 0; f%.id = ${a};`, "g%()", "g%.name"],
      [`function f%() { f% = () => ${a}; return ${b} }`, "f%()", "f%()"],
      [`function f%() { return f%.calls = (f%.calls ?? 0) + ${n} }`, "f%()", "f%()"],
      [
        `const f% = (x) => (y) => function (z) { return [x, y, z, ${a}, arguments.length] }, g% = f%(1)(${b});`,
        "g%(3, 4)",
      ],
      [
        `const c% = ((n) => ({ up: () => ++n, read() { return n }, get now() { return n } }))(${n});`,
        "c%.up()",
        "c%.read()",
        "c%.now",
      ],
      [
        `const fs% = []; for (let i = 0; i < ${n}; i++) fs%.push([() => i++, () => i]);`,
        "fs%[0][0]()",
        "fs%.map((f) => f[1]())",
      ],
      [
        `const o% = { get k() { return ${a} }, set k(x) { this.got = x }, m() { return ${b} } };`,
        "o%.k",
        "(o%.k = 1, o%.got)",
        "o%.m()",
      ],
      [
        `let k% = "a"; const o% = { [k%]() { return ${a} }, get [(k% = "b")]() { return k% }, [\`\${k%}c\`]: () => 1 };`,
        "o%.a()",
        "o%.b",
        "o%.bc.name",
      ],
      [
        `const o% = { __proto__: { x: ${a}, m() { return this.y } }, y: ${b}, m() { return [super.x, super.m()] } };`,
        "o%.m()",
      ],
      [
        `class K% { a() { return ${a} } b() {} static s() { return K%.s.memo } } K%.prototype.alias = K%.prototype.a; delete K%.prototype.b; K%.s.memo = ${b};`,
        "new K%().alias()",
        '"b" in new K%()',
        "K%.s()",
      ],
      [
        `function Old%(v) { this.v = v } Old%.prototype.get = function () { return this.v }; const o% = new Old%(${a});`,
        "o%.get()",
        "o% instanceof Old%",
      ],
      [
        `const b% = new ArrayBuffer(16), u% = new Uint8Array(b%, 4), w% = new Int32Array(b%, 8, 1), d% = new DataView(b%);`,
        `(w%[0] = ${n} * 257)`,
        "[...u%]",
        "d%.getUint8(9)",
        "u%.buffer === b%",
      ],
      [`const u% = new Uint8Array(32), x% = u%.subarray(9, 20), y% = u%.subarray(12);`, `(x%[4] = ${n})`, "y%[1]"],
      [`const f% = function (x, y) { return [this.t, x, y] }.bind({ t: ${a} }, ${b});`, "f%(1)"],
      [`function* g%() { const [x, , y = ${a}] = l.split(","); yield x; yield y }`, "[...g%()]"],
      [`const p% = l.split(","), q% = ${a}, o% = { get first() { return p%[0] + q% } };`, "o%.first"],
    ),
  );

export const program = fc
  .tuple(fc.option(hierarchy, { freq: 4, nil: undefined }), fc.array(fragment, { minLength: 1, maxLength: 3 }))
  .map(([classes, fragments]) => {
    const parts = fragments.map((texts, at) => texts.map((text) => text.replaceAll("%", at)));
    return {
      declarations: [...(classes?.declarations ?? []), ...parts.map(([text]) => text)].join("\n"),
      probes: [...(classes?.probes ?? []), ...parts.flatMap(([, ...uses]) => uses)],
    };
  });
