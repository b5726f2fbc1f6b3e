// The shell's process: it reads the command line, starts the session, and cleans up however it ends.
import { SettingError } from "../engine/host/settings";
import { confineTo } from "../storage/file-systems/confinement";
import { errorCode, StorageError } from "../storage/errors";
import { readCode } from "./input/code-files";
import { type Options, parseOptions, USAGE } from "./command-line/options";
import { ProcessSink } from "./output/process-sink";
import { type Outcome, Session } from "./session";
import { UsageError } from "./command-line/spark-flags";
import { start } from "./start";
import { version } from "./command-line/version";

const STATUS: Record<Outcome, number> = { done: 0, failed: 1, interrupted: 130 };
const WRONG_CALL = 2;

/** How long an orderly exit may take before the process is killed. */
const EXIT_PATIENCE = 3000;

let session: Session | undefined;
let exiting = false;

async function exit(status: number): Promise<void> {
  if (exiting) return;
  exiting = true;
  const giveUp = setTimeout(() => {
    session?.engine.removeTemporaryFiles();
    process.kill(process.pid, "SIGTERM");
  }, EXIT_PATIENCE);
  process.removeAllListeners("SIGTERM");
  await session?.close();
  clearTimeout(giveUp);
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write("", resolve))),
  );
  process.exit(status);
}

function exitOnSignals(): void {
  process.on("SIGINT", () => void exit(STATUS.interrupted));
  process.on("SIGTERM", () => void exit(143));
  for (const event of ["SIGHUP", "disconnect"]) process.on(event, () => void exit(129));
  // A reader that closes the pipe early, such as `head`, is not an error.
  process.stdout.on("error", (error) => {
    if (errorCode(error) !== "EPIPE" && !exiting) {
      process.stderr.write(`tshell: cannot write the output: ${error.message}\n`);
    }
    void exit(errorCode(error) === "EPIPE" ? 0 : 1);
  });
  process.stderr.on("error", () => {});
  // Left to itself Node would wait for ever on a task that is still running. EIO says that the terminal has gone.
  process.on("uncaughtException", (error) => {
    if (errorCode(error) !== "EIO") process.stderr.write(`tshell: internal error: ${error.stack}\n`);
    void exit(errorCode(error) === "EIO" ? 129 : 1);
  });
}

async function run(options: Options): Promise<Outcome> {
  const { program, preloads, restricted, tool, settings } = options;
  const sink = new ProcessSink();
  if (tool === "doctor") return (await import("./modes/doctor")).doctor(settings, sink);
  const text = program && ("code" in program ? program.code : readCode(program.path));
  for (const { path } of preloads) readCode(path); // A missing file is a usage error, so it is found before the start.
  if (restricted) confineTo(process.cwd());
  session = new Session(options, sink);
  return start(session, options, text);
}

async function main(): Promise<number> {
  try {
    const options = parseOptions(process.argv.slice(2));
    if (!options.help && !options.version) return STATUS[await run(options)];
    process.stdout.write(options.help ? USAGE : `tshell ${version()}\n`);
    return 0;
  } catch (error) {
    if (!(error instanceof UsageError || error instanceof SettingError || error instanceof StorageError)) throw error;
    process.stderr.write(`tshell: ${error.message}\n${error instanceof UsageError ? "Try tshell --help.\n" : ""}`);
    return WRONG_CALL;
  }
}

exitOnSignals();
await exit(await main());
