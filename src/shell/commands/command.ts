import type { ReactNode } from "react";
import type { Outcome, Session } from "../session";

export type PromptOutcome = Outcome | "quit";

/** What a way in offers the commands, beyond the session. */
export interface Prompt {
  session: Session;
  /** The inputs so far, oldest first. At a terminal, those of earlier runs too. */
  history: string[];
  /** The text up to Ctrl-D or the end of the input. Nothing if the user gave up. */
  readPaste(): Promise<string | undefined>;
  /** Lets another program have the terminal, where there is one. */
  lendTerminal?(use: () => void): void;
}

export type RunInput = (prompt: Prompt, input: string) => Promise<PromptOutcome>;

export interface Command {
  /** What follows the name. It may be left out if it is all in brackets. */
  usage: string;
  summary: string;
  /** Without an outcome it is done. What it throws is shown as an error. */
  run(prompt: Prompt, argument: string, runInput: RunInput): PromptOutcome | void | Promise<PromptOutcome | void>;
}

/** Goes on after an error, as spark-shell does, but remembers it. */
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

/** Ink is slow to load, so a view's module is imported only when it is drawn. */
export async function drawView<Props extends object>(
  { output }: Session,
  view: (props: Props) => ReactNode,
  props: Props,
): Promise<void> {
  const [{ draw }, { createElement }] = await Promise.all([import("../views/canvas"), import("react")]);
  draw(output, createElement(view, props));
}

/** Words, of which those with spaces are in quotes. */
export const wordsOf = (argument: string): string[] =>
  [...argument.matchAll(/"([^"]*)"|'([^']*)'|(?:\\ |\S)+/g)].map(
    ([word, double, single]) => double ?? single ?? word.replaceAll("\\ ", " "),
  );

/** A path, which may have spaces with or without quotes. */
export const pathOf = (argument: string): string => argument.trim().replace(/^(["'])(.*)\1$/, "$2");
