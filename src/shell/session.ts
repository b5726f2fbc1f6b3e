// The one evaluator, which every mode drives: it compiles an input, checks its types, runs it and reports the outcome.
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Engine } from "../engine/host/engine";
import { driverMemory, SettingError } from "../engine/host/settings";
import type { Drawing } from "../engine/protocol/drawings";
import type { SparkEvent } from "../engine/protocol/events";
import { plainFailure } from "../engine/protocol/failure";
import type { CheckResult } from "../engine/protocol/inspections";
import { stoppedBy } from "../storage/remote/access";
import type { Source } from "../storage/portable/source";
import { Activity } from "./jobs/activity";
import { announceJobEnd } from "./jobs/job-notices";
import { type Compiled, Compiler, checkSyntax, type InputKind } from "./compile/compiler";
import { resolveModule } from "./compile/resolve";
import { CompileError } from "./compile/typescript";
import { Driver, Stopped } from "./driver";
import type { Options } from "./command-line/options";
import { Output } from "./output/output";
import type { Sink } from "./output/sink";
import { type Attempt, type Completion, CONSOLE, type Inspections } from "./protocol";
import { Results } from "./results";
import { type ShellSettings, shellSettings } from "./command-line/settings";
import { asExpression, importsIn, startsWithDot } from "./input/statements";
import { type Checked, TypeChecker, type TypedName } from "./types/checker";
import { rowTypesIn, type TypeArgument } from "./types/row-types";
import { duration } from "./views/numbers";

/** How an input ended. Its result or its error has been shown already. */
export type Outcome = "done" | "failed" | "interrupted";

const TYPING_PATIENCE = 5000;

function valueOf<T>(attempt: Attempt<T>): T {
  if ("value" in attempt) return attempt.value;
  throw new Stopped(attempt);
}

async function drawAndSave(output: Output, drawing: Drawing): Promise<void> {
  await output.draw(drawing);
  if (drawing.kind !== "plot" || drawing.svg === undefined) return;
  await (await import("./views/svg")).saveSvg(drawing, drawing.svg);
  output.notice(`Saved ${drawing.svg}.`);
}

export class Session {
  readonly output: Output;
  readonly activity = new Activity();
  readonly listeners = [(event: SparkEvent): void => this.activity.record(event)];
  readonly settings: ShellSettings;
  readonly engine: Engine;
  readonly results: Results;
  /** The code that has succeeded since the start or the last reset, and its imports. */
  readonly inputs: string[] = [];
  readonly imports: string[] = [];
  /** Called with each input that a new shell would have to replay to reach the state of this one. */
  onSuccess: ((input: string) => void) | undefined;
  uiWebUrl: string | undefined;
  /** Set by `:kill` and `:drop`, so that the next job to succeed reports what it had to recompute. */
  awaitsRecovery = false;
  readonly #options: Options;
  readonly #compiler = new Compiler();
  readonly #driver: Driver;
  #checker: TypeChecker | undefined;
  #interruption = new AbortController();
  #deadline: NodeJS.Timeout | undefined;
  #unhandledRejections = 0;
  #closed = false;

  constructor(options: Options, sink: Sink) {
    const output = (this.output = new Output(sink));
    const common = {
      print: output.print.bind(output),
      warn: output.warn.bind(output),
      locate: this.#compiler.locate.bind(this.#compiler),
      compileModule: this.#compiler.compileModule.bind(this.#compiler),
      resolveModule,
    };
    this.#options = options;
    this.settings = shellSettings(options);
    output.showsHints = this.settings.hints;
    output.showsSlipHints = this.settings.slipHints;
    this.activity.onJobEnd = (job) => announceJobEnd(job, this, options.verbose);
    this.engine = new Engine(options.settings, {
      ...common,
      onEvent: (event) => this.listeners.forEach((listener) => listener(event)),
      onSlowStep: (message) => void (output.isTerminal("err") && output.notice(message)),
    });
    this.#driver = new Driver({
      engine: this.engine,
      services: {
        ...common,
        isScript: () => options.program !== undefined,
        showWarnings: (shown) => void (output.showsWarnings = shown),
        hint: (...hint) => output.hint(...hint),
        draw: (drawing) => drawAndSave(output, drawing),
        uiWebUrl: () => this.uiWebUrl,
      },
      memory: driverMemory(options.settings),
      args: options.args,
      onUnhandledRejection: (error) => {
        this.#unhandledRejections++;
        const reason = error instanceof Error ? error.stack : error;
        output.notice(`nothing awaited a promise that failed with ${reason}`, "error");
      },
    });
    this.results = new Results(this.#driver, output);
  }

  /** Aborted when the user interrupts what is now running. */
  get signal(): AbortSignal {
    return this.#interruption.signal;
  }

  /** Waits for the first context if `--files` or `--archives` is given, since a missing file stops it from starting. */
  async ready(): Promise<void> {
    if (!this.#options.settings["spark.files"] && !this.#options.settings["spark.archives"]) return;
    await this.#driver.call("isIdle").catch((error: Error) => {
      throw new SettingError(error.message);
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
    return this.reporting(async () => {
      const { results } = this;
      if (startsWithDot(typed) && !results.latest) {
        throw new CompileError("there is no earlier result to continue from");
      }
      const text = startsWithDot(typed) ? `${results.latest}${typed.trimStart()}` : asExpression(typed);
      const compiled = this.#compiler.compileInput(text, CONSOLE, "prompt");
      const checked = await this.#check(text, CONSOLE);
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
        this.#checker?.keep(kept);
      }
      if (completion.failure) {
        await this.output.failure(completion.failure);
        return "failed";
      }
      if (completion.result === "method") results.explainMethod(text);
      const named = await results.name(checked.result, completion);
      this.#checker?.keep(named);
      await results.echo([...kept, ...named]);
      this.inputs.push((startsWithDot(typed) ? text : typed).trimEnd());
      this.imports.push(...importsIn(text));
      this.onSuccess?.(text);
      return "done";
    });
  }

  /** Runs a script, or the code of `-e`, whose last value it prints. */
  runProgram(text: string, path?: string): Promise<Outcome> {
    return this.reporting(async () => {
      const [kind, file] = path === undefined ? (["command", CONSOLE] as const) : (["script", path] as const);
      const code = path === undefined ? asExpression(text) : text;
      checkSyntax(file, code);
      if (this.#options.strict && !(await this.#check(code, file, path && resolve(path)))) return "failed";
      const completion = await this.#run(this.#compiler.compileInput(code, file, kind), kind, path);
      let { failure } = completion;
      if (!failure && kind === "command") {
        if (completion.result === "method") this.results.explainMethod(text);
        else failure = await this.#driver.call("printResult", this.#options.json ? "json" : "plain");
      }
      if (failure) {
        await this.output.failure(failure);
        return "failed";
      }
      await this.#driver.finishBackgroundWork();
      return this.#unhandledRejections > 0 ? "failed" : "done";
    });
  }

  /** Evaluates an expression, and has the driver look into its value. */
  async examine<Kind extends keyof Inspections>(text: string, kind: Kind, argument = 0): Promise<Inspections[Kind]> {
    const { failure } = await this.#run(
      this.#compiler.compileInput(`(${text.replace(/;$/, "")}\n)`, CONSOLE, "command"),
      "command",
    ).finally(() => this.#driver.call("settle", this.signal.aborted));
    return valueOf(failure ? { failure } : await this.#driver.call("examine", kind, argument)) as Inspections[Kind];
  }

  async check(source: Source): Promise<CheckResult> {
    this.signal.throwIfAborted();
    return valueOf(await this.#driver.call("check", source));
  }

  async echoType(text: string): Promise<Outcome> {
    checkSyntax(CONSOLE, asExpression(text));
    const checked = await this.#check(asExpression(text), CONSOLE, undefined, true);
    for (const { type } of checked?.result ? [checked.result] : (checked?.declarations ?? [])) this.output.echo(type);
    return checked ? "done" : "failed";
  }

  async complete(text: string, start: string): Promise<[string[], string]> {
    const whole = startsWithDot(text) ? `${this.results.latest ?? ""}${text.trimStart()}` : text;
    return (this.#checker ??= new TypeChecker()).complete(whole, start, await this.#rowTypesIn(whole));
  }

  async reset(): Promise<void> {
    await this.#driver.call("reset");
    this.#compiler.forgetModules();
    this.#checker?.forget();
    this.results.forget();
    this.awaitsRecovery = false;
    this.inputs.length = this.imports.length = 0;
    this.onSuccess?.(":reset");
  }

  /** Runs one input's work within the time limit, and reports what it throws. */
  async reporting<Result>(work: () => Promise<Result>): Promise<Result | Outcome> {
    this.output.beginInput();
    if (this.signal.aborted) this.#interruption = new AbortController();
    clearTimeout(this.#deadline);
    if (this.settings.timeLimit > 0) {
      this.#deadline = setTimeout(() => void this.#runOutOfTime(), this.settings.timeLimit);
    }
    try {
      return await stoppedBy(this.signal, work);
    } catch (error) {
      if (this.#closed) return "interrupted";
      if (error instanceof Stopped && !error.completion) {
        this.output.notice("Interrupted.");
        return "interrupted";
      }
      const { message, location } = error as CompileError;
      const own = {
        name: error instanceof CompileError ? "SyntaxError" : "SparkException",
        message,
        locations: location ? [location] : [],
      };
      await this.output.failure((error instanceof Stopped && error.completion?.failure) || own);
      return "failed";
    }
  }

  /** The limit also holds for the timers and jobs that an input leaves running. */
  async #runOutOfTime(): Promise<void> {
    if (!this.#driver.isAtWork) return;
    const failure = plainFailure(
      `the time limit of ${duration(this.settings.timeLimit)} is up; spark.tshell.timeLimit sets it`,
    );
    await this.interrupt(new Stopped({ failure }));
    if (!this.#closed) await this.#driver.call("settle", true).catch(() => {});
  }

  /** Sampling a source may block, as a pipe does, so the rows stay untyped if it takes too long. */
  async #rowTypesIn(text: string): Promise<TypeArgument[]> {
    const types = rowTypesIn(text, {
      plainValue: (name) => this.#driver.call("plainValue", name),
      sourceToRead: (format, args) => this.#driver.call("sourceToRead", format, args),
    });
    return Promise.race([types, sleep(TYPING_PATIENCE, [], { ref: false })]);
  }

  /** Reports type errors. Returns undefined if the code must not run because of them. */
  async #check(text: string, file: string, path?: string, strict = this.#options.strict): Promise<Checked | undefined> {
    // A script may write its input files before it reads them, so they are not sampled for types.
    const rowTypes = this.#options.program ? [] : await this.#rowTypesIn(text);
    this.signal.throwIfAborted();
    const checked = (this.#checker ??= new TypeChecker()).check(text, file, rowTypes, path);
    for (const { message, location } of checked.errors) {
      await this.output.typeError(strict ? "error" : "warning", message, location);
    }
    this.signal.throwIfAborted();
    return strict && checked.errors.length > 0 ? undefined : checked;
  }

  #run(compiled: Compiled, kind: InputKind, path = join(process.cwd(), CONSOLE)): Promise<Completion> {
    return this.#driver.run({ ...compiled, from: resolve(path), checksImports: kind !== "prompt" });
  }

  interrupt(reason = new Stopped()): Promise<void> {
    this.#interruption.abort(reason);
    return this.#driver.interrupt(reason);
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#deadline);
    await this.interrupt();
    await Promise.all([this.#driver.dispose(), this.engine.close()]);
  }
}
