// What an input has given: its name, such as `res3`, and its echo.
import type { Driver } from "./driver";
import type { Output } from "./output/output";
import type { Completion } from "./protocol";
import type { TypedName } from "./types/checker";

/** A statement of one of these types is run for its effect, and so gives no `res`. */
const EFFECT_TYPES = ["void", "undefined", "any", "never", "unknown"];

/** TypeScript escapes every name in quotes that is not ASCII. */
const readable = (type: string): string =>
  type.replace(/\\\\|\\u(?!00[01])([\dA-F]{4})/g, (all, code?: string) =>
    code ? String.fromCharCode(parseInt(code, 16)) : all,
  );

export class Results {
  isSilent = false;
  /** The name of the latest value, which a leading dot continues from. */
  latest: string | undefined;
  readonly #driver: Driver;
  readonly #output: Output;
  #count = 0;

  constructor(driver: Driver, output: Output) {
    this.#driver = driver;
    this.#output = output;
  }

  /** Gives the last statement's value the next name, unless it is a method or the statement has no value. */
  async name(typed: TypedName | undefined, { result }: Completion): Promise<TypedName[]> {
    if (!typed || !result || result === "method") return [];
    if (result === "undefined" && EFFECT_TYPES.includes(typed.type)) return [];
    const name = `res${this.#count++}`;
    await this.#driver.call("keepResult", name);
    return [{ ...typed, name }];
  }

  async echo(names: TypedName[]): Promise<void> {
    const shown = names.filter(({ kind, nested }) => kind !== "import" && !nested);
    const variables = shown.filter(({ type }) => type !== "").map(({ name }) => name);
    const values = variables.length > 0 && !this.isSilent ? await this.#driver.call("echo", variables) : [];
    for (const { name, kind, type } of this.isSilent ? [] : shown) {
      const value = values[variables.indexOf(name)];
      if (value === undefined) this.#output.echo(`defined ${kind} ${name}`);
      else this.#output.echo(`${name}: ${readable(type)} =${value.startsWith("\n") ? "" : " "}${value}`);
    }
    this.latest = variables.at(-1) ?? this.latest;
  }

  /** Explains an input that ends in a method without brackets, such as Scala's `rdd.count`. */
  explainMethod(text: string): void {
    const expression = text.trim().replace(/;$/, "");
    const name = /\w+$/.exec(expression)?.[0] ?? "that";
    const call = /(\w+\.)?\w+$/.exec(expression)?.[0] ?? "f";
    this.#output.notice(`${name} is a method: call it with brackets, as in ${call}()`);
  }

  forget(): void {
    this.#count = 0;
    this.latest = undefined;
  }
}
