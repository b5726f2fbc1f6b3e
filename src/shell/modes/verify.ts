// `tshell verify`: replays the transcripts in Markdown files, and shows where they differ from what happens now.
import { StorageError } from "../../storage/errors";
import { readCode, writeCode } from "../input/code-files";
import { runInput } from "../commands";
import type { Outcome, Session } from "../session";

interface Exchange {
  input: string;
  /** The numbers of the input's first line, and of the first line of its answer, from 0. */
  line: number;
  answerLine: number;
  answer: string[];
  indent: string;
  /** Whether a new shell starts before it. */
  isFresh: boolean;
}

/** A transcript is a fenced block with lines that start with the prompt. */
function exchangesIn(lines: string[]): Exchange[] {
  const exchanges: Exchange[] = [];
  let fence: RegExpExecArray | undefined;
  let open: Exchange | undefined;
  let isFresh = true;
  for (const [line, whole] of lines.entries()) {
    const mark = /^([\s>]*)(`{3,}|~{3,})/.exec(whole);
    if (mark && (!fence || mark[2].startsWith(fence[2]))) {
      fence = fence ? undefined : mark;
      open = undefined;
    }
    if (!fence || fence === mark) continue;
    const text = whole.trimEnd() === fence[1].trimEnd() ? "" : whole.replace(fence[1], "");
    if (/^\$ tshell\b/.test(text)) {
      isFresh = true;
      open = undefined;
    } else if (/^tshell>( |$)/.test(text)) {
      exchanges.push(
        (open = { input: text.slice(8), line, answerLine: line + 1, answer: [], indent: fence[1], isFresh }),
      );
      isFresh = false;
    } else if (open?.answer.length === 0 && /^ {6}\|( |$)/.test(text)) {
      open.input = `${open.input}\n${text.slice(8)}`;
      open.answerLine = line + 1;
    } else open?.answer.push(text.trimEnd());
  }
  for (const { answer } of exchanges) while (answer.at(-1) === "") answer.pop();
  return exchanges;
}

/** Masks what differs from run to run: durations, and the column widths that depend on them. */
const steady = (line: string): string =>
  line
    .replace(/\b\d+(\.\d+)? ?(ms|s)\b/g, "TIME")
    .replace(/─+/g, "─")
    .replace(/[ \u00a0]+/g, " ")
    .trim();

/** `...` stands for any text in a line, and alone on its line for any lines. */
function matches(expected: string[], actual: string[]): boolean {
  const patternOf = (line: string): string =>
    line === "..."
      ? "(?:.*\n)*"
      : `${line
          .split(/\.{3}(?!\.)/)
          .map(RegExp.escape)
          .join(".*")}\n`;
  const pattern = expected.map(steady).filter(Boolean).map(patternOf).join("");
  return new RegExp(`^${pattern}$`).test(
    actual
      .map(steady)
      .filter(Boolean)
      .map((line) => `${line}\n`)
      .join(""),
  );
}

async function replay(session: Session, exchanges: Exchange[]): Promise<Map<Exchange, string[]>> {
  const differences = new Map<Exchange, string[]>();
  const prompt = { session, history: [] as string[], readPaste: async () => undefined };
  for (const exchange of exchanges) {
    if (exchange.isFresh) await session.reset();
    prompt.history.push(exchange.input);
    const text = await session.output.capturing(() => runInput(prompt, exchange.input));
    const actual = text.trimEnd() === "" ? [] : text.trimEnd().split("\n");
    if (!matches(exchange.answer, actual)) differences.set(exchange, actual);
  }
  return differences;
}

/** With `update`, the answers that differ are written into the files. */
export async function verify(session: Session, paths: string[], update: boolean): Promise<Outcome> {
  const { output } = session;
  const pages = paths.map((path) => ({ path, text: readCode(path) }));
  let overall: Outcome = "done";
  let total = 0;
  for (const { path, text } of pages) {
    const lines = text.split(/\r?\n/);
    const exchanges = exchangesIn(lines).filter(({ input }) => input.trim() !== "");
    const differences = await replay(session, exchanges);
    total += exchanges.length;
    for (const [{ input, line, answer }, actual] of differences) {
      output.echo(`${path}:${line + 1}: tshell> ${input.replaceAll("\n", "\n  | ")}`);
      for (const each of answer) output.echo(`- ${each}`, actual.includes(each) ? "dim" : "red");
      for (const each of actual) output.echo(`+ ${each}`, answer.includes(each) ? "dim" : "green");
    }
    output.echo(
      `${path}: ${exchanges.length - differences.size} of ${exchanges.length} inputs answer as written${update && differences.size > 0 ? "; the others are updated" : ""}`,
    );
    if (differences.size === 0) continue;
    for (const [{ answerLine, answer, indent }, actual] of [...differences].reverse()) {
      lines.splice(answerLine, answer.length, ...actual.map((each) => indent + each));
    }
    if (update) writeCode(path, lines.join(text.includes("\r\n") ? "\r\n" : "\n"));
    else overall = "failed";
  }
  if (total === 0) {
    throw new StorageError("there is no transcript: that is a fenced block with lines that start with tshell>");
  }
  return overall;
}
