import type { Outcome, Session } from "../session";

export type PromptOutcome = Outcome | "quit";

/** What a mode offers the commands, beyond the session. */
export interface Prompt {
  session: Session;
  /** The inputs so far, oldest first. At a terminal, those of earlier runs too. */
  history: string[];
  /** The text up to Ctrl-D or the end of the input. Undefined if the user gave up. */
  readPaste(): Promise<string | undefined>;
  /** Lets another program have the terminal, where there is one. */
  lendTerminal?(use: () => void): void;
}

export type RunInput = (prompt: Prompt, input: string) => Promise<PromptOutcome>;

export interface Command {
  /** The argument, as `:help` shows it. Parts in brackets are optional. */
  usage: string;
  summary: string;
  /** What Tab offers for the argument: paths, code, or the names that `:doc` knows. By default nothing. */
  completes?: "path" | "code" | "api-name";
  /** Returning nothing counts as "done". What it throws is shown as an error. */
  run(prompt: Prompt, argument: string, runInput: RunInput): PromptOutcome | void | Promise<PromptOutcome | void>;
}

/** Runs each item. As in spark-shell, an error does not stop the rest, but the overall outcome is then "failed". */
export async function inTurn<T>(
  items: Iterable<T> | AsyncIterable<T>,
  run: (item: T) => Promise<PromptOutcome>,
): Promise<PromptOutcome> {
  let overall: PromptOutcome = "done";
  for await (const item of items) {
    const outcome = await run(item);
    if (outcome === "quit" || outcome === "interrupted") return outcome;
    if (outcome === "failed") overall = outcome;
  }
  return overall;
}

/** Splits an argument at spaces, except those that are quoted or escaped. */
export const wordsOf = (argument: string): string[] =>
  [...argument.matchAll(/"([^"]*)"|'([^']*)'|(?:\\ |\S)+/g)].map(
    ([word, double, single]) => double ?? single ?? word.replaceAll("\\ ", " "),
  );

/** A path, which may have spaces with or without quotes. */
export const pathOf = (argument: string): string => argument.trim().replace(/^(["'])(.*)\1$/, "$2");
