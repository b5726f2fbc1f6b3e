// Chooses the mode that the command line asks for: a tool, a program, piped input or the terminal.
import { freeStandardInput } from "../storage/listing/spool";
import { preload } from "./modes/preload";
import { inputsToReplay } from "./modes/terminal/launcher";
import type { Options } from "./command-line/options";
import type { Outcome, Session } from "./session";

async function introduce(session: Session, { remarks, verbose, settings }: Options): Promise<void> {
  const { output } = session;
  const { uiPort } = session.settings;
  for (const remark of remarks) output.warn(remark);
  if (verbose) {
    for (const [key, value] of (await import("./command-line/masked-settings")).masked(settings)) {
      output.notice(`${key} = ${value}`);
    }
  }
  if (uiPort === undefined) return;
  try {
    session.uiWebUrl = await (await import("./web/server")).serve(session, uiPort);
  } catch (error) {
    output.warn(`there is no web UI: ${(error as Error).message}`);
  }
}

/** `text` is the code of the script or of `-e`, if there is one. */
export async function start(session: Session, options: Options, text: string | undefined): Promise<Outcome> {
  const { program, tool, args } = options;
  await introduce(session, options);
  await session.ready();
  if (program || tool) freeStandardInput();
  if (tool === "verify") return (await import("./modes/verify")).verify(session, args, options.update);
  if (tool === "check") return (await import("./modes/check")).runCheck(session, args, options.json);
  if (program) {
    session.results.isSilent = true;
    const outcome = await preload({ session, history: [], readPaste: async () => undefined }, options);
    if (outcome !== "done") return outcome === "quit" ? "done" : outcome;
    return session.runProgram(text ?? "", "path" in program ? program.path : undefined);
  }
  if (!process.stdin.isTTY || !session.output.isTerminal("out")) {
    return (await import("./modes/piped")).runPiped(session, options);
  }
  const [{ runTerminal }, replay] = await Promise.all([import("./modes/terminal/terminal"), inputsToReplay()]);
  return runTerminal(session, options, replay);
}
