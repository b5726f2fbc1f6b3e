// The one evaluator, behind all four ways in.
import { join, resolve } from "node:path";
import { Engine } from "../engine/host/engine";
import { driverMemory } from "../engine/host/settings";
import type { SparkEvent } from "../engine/protocol/events";
import { type Compiled, Compiler, checkSyntax, type InputKind } from "./compile/compiler";
import { resolveModule } from "./compile/resolve";
import { CompileError } from "./compile/typescript";
import { Driver, Stopped } from "./driver";
import type { Options } from "./options";
import { Output } from "./output";
import type { Completion } from "./protocol";
import { asExpression, startsWithDot } from "./statements";
import { type Checked, TypeChecker, type TypedName } from "./types/checker";

/** How an input ended. Whatever there was to say about it has been said. */
export type Outcome = "done" | "failed" | "interrupted";

const CONSOLE = "<console>";

/** A statement of one of these types is run for its effect, and so gives no `res`. */
const EFFECT_TYPES = ["void", "undefined", "any", "never", "unknown"];

export class Session {
  readonly output = new Output();
  readonly engine: Engine;
  onEvent: ((event: SparkEvent) => void) | undefined;
  readonly #options: Options;
  readonly #compiler = new Compiler();
  readonly #driver: Driver;
  #checker: TypeChecker | undefined;
  #results = 0;
  /** The name of the latest value, which a leading dot continues from. */
  #latest: string | undefined;
  #unhandledRejections = 0;
  #closed = false;

  constructor(options: Options) {
    const { output } = this;
    const common = {
      print: output.print.bind(output),
      warn: output.warn.bind(output),
      locate: this.#compiler.locate.bind(this.#compiler),
      compileModule: this.#compiler.compileModule.bind(this.#compiler),
      resolveModule,
    };
    this.#options = options;
    this.engine = new Engine(options.settings, { ...common, onEvent: (event) => this.onEvent?.(event) });
    this.#driver = new Driver({
      engine: this.engine,
      services: {
        ...common,
        isScript: () => options.program !== undefined,
        showWarnings: (shown) => void (output.showsWarnings = shown),
      },
      memory: driverMemory(options.settings),
      args: options.args,
      onUnhandledRejection: (error) => {
        this.#unhandledRejections++;
        output.notice(
          `error: nothing awaited a promise that failed with ${error instanceof Error ? error.stack : error}`,
        );
      },
    });
  }

  /** Loads the compiler and the checker, so that the first input need not wait for them. */
  warmUp(): void {
    const sample = "sc.parallelize([1]).map(x => [x, 1]).collect()";
    this.#compiler.compileInput(sample, CONSOLE, "prompt");
    (this.#checker ??= new TypeChecker()).check(sample, CONSOLE);
  }

  /** Runs one input of the prompt, and echoes what it declared or gave. */
  evaluate(typed: string): Promise<Outcome> {
    return this.#reporting(async () => {
      if (startsWithDot(typed) && !this.#latest) throw new CompileError("there is no earlier result to continue from");
      const text = startsWithDot(typed) ? `${this.#latest}${typed.trimStart()}` : asExpression(typed);
      const compiled = this.#compiler.compileInput(text, CONSOLE, "prompt");
      const checked = this.#check(text, CONSOLE);
      if (!checked) return "failed";

      let completion: Completion | undefined;
      let kept: TypedName[];
      try {
        completion = await this.#run(compiled, "prompt");
      } finally {
        const declared = await this.#driver.call("settle", !completion);
        const hasNoValue = ({ kind }: TypedName): boolean =>
          ["interface", "type", "import"].includes(kind) && !completion?.failure;
        kept = checked.declarations.filter((each) => declared.includes(each.name) || hasNoValue(each));
        this.#checker?.keep(checked, kept);
      }
      if (completion.failure) return (this.output.failure(completion.failure), "failed");
      await this.#echo([...kept, ...(await this.#keepResult(text, checked, completion))]);
      return "done";
    });
  }

  /** Runs a script, or the code of `-e`, whose last value it prints. */
  runProgram(text: string, path?: string): Promise<Outcome> {
    return this.#reporting(async () => {
      const [kind, file] = path === undefined ? (["command", CONSOLE] as const) : (["script", path] as const);
      const code = path === undefined ? asExpression(text) : text;
      checkSyntax(file, code);
      if (this.#options.strict && !this.#check(code, file, path && resolve(path))) return "failed";
      const completion = await this.#run(this.#compiler.compileInput(code, file, kind), kind, path);
      let { failure } = completion;
      if (!failure && kind === "command") {
        if (completion.result === "method") this.#explainMethod(text);
        else failure = await this.#driver.call("printResult", this.#options.json ? "json" : "plain");
      }
      if (failure) return (this.output.failure(failure), "failed");
      await this.#driver.finishBackgroundWork();
      return this.#unhandledRejections > 0 ? "failed" : "done";
    });
  }

  async #reporting(work: () => Promise<Outcome>): Promise<Outcome> {
    this.output.forgetWarnings();
    try {
      return await work();
    } catch (error) {
      if (this.#closed) return "interrupted";
      if (error instanceof Stopped && !error.completion) return (this.output.notice("Interrupted."), "interrupted");
      const { message, location } = error as CompileError;
      const own = {
        name: error instanceof CompileError ? "SyntaxError" : "Error",
        message,
        locations: location ? [location] : [],
      };
      this.output.failure((error instanceof Stopped && error.completion?.failure) || own);
      return "failed";
    }
  }

  /** Reports type errors. Returns nothing if the code is therefore not to run. */
  #check(text: string, file: string, path?: string): Checked | undefined {
    const checked = (this.#checker ??= new TypeChecker()).check(text, file, path);
    const { strict } = this.#options;
    for (const { message, location } of checked.errors)
      this.output.notice(`${strict ? "error" : "warning"}: ${message}`, location);
    return strict && checked.errors.length > 0 ? undefined : checked;
  }

  #run(compiled: Compiled, kind: InputKind, path = join(process.cwd(), CONSOLE)): Promise<Completion> {
    return this.#driver.run({ ...compiled, from: resolve(path), checksImports: kind !== "prompt" });
  }

  #explainMethod(text: string): void {
    const expression = text.trim().replace(/;$/, "");
    const name = /\w+$/.exec(expression)?.[0] ?? "that";
    this.output.notice(
      `${name} is a method: call it with brackets, as in ${/(\w+\.)?\w+$/.exec(expression)?.[0] ?? "f"}()`,
    );
  }

  async #keepResult(text: string, checked: Checked, { result }: Completion): Promise<TypedName[]> {
    if (result === "method") this.#explainMethod(text);
    if (!checked.result || !result || result === "method") return [];
    if (result === "undefined" && EFFECT_TYPES.includes(checked.result.type)) return [];
    const named = { ...checked.result, name: `res${this.#results++}` };
    await this.#driver.call("keepResult", named.name);
    this.#checker?.keep(checked, [named]);
    return [named];
  }

  async #echo(names: TypedName[]): Promise<void> {
    const shown = names.filter(({ kind, nested }) => kind !== "import" && !nested);
    const variables = shown.filter(({ type }) => type !== "").map(({ name }) => name);
    const values = variables.length > 0 ? await this.#driver.call("echo", variables) : [];
    for (const { name, kind, type } of shown) {
      const value = values[variables.indexOf(name)];
      if (value === undefined) this.output.echo(`defined ${kind} ${name}`);
      else this.output.echo(`${name}: ${type} =${value.startsWith("\n") ? "" : " "}${value}`);
    }
    this.#latest = variables.at(-1) ?? this.#latest;
  }

  interrupt(): Promise<void> {
    return this.#driver.interrupt();
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#driver.interrupt();
    await Promise.all([this.#driver.dispose(), this.engine.close()]);
  }
}
