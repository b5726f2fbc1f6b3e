// Runs `bin/tshell` in a pseudo-terminal, and reads the screen as a person would see it.
import { spawn } from "@lydell/node-pty";
import xterm from "@xterm/headless";
import { afterAll, onTestFinished } from "vitest";
import { CASE_FILES, TSHELL, until } from "./shell";

export async function terminal(
  flags = [],
  { cwd = CASE_FILES, env = {}, cols = 120, shell = undefined, patience = undefined, onOver = onTestFinished } = {},
) {
  const size = { cols, rows: 50 };
  const screen = new xterm.Terminal({ ...size, allowProposedApi: true });
  const inherited = Object.entries(process.env).filter(([name]) => !/^(CI|NO_COLOR|FORCE_COLOR|VISUAL)$/.test(name));
  const variables = { ...Object.fromEntries(inherited), TERM: "xterm-256color", TSHELL_HISTORY: "", ...env };
  const [command, ...args] = [...(shell ? ["sh", "-c", shell, "sh"] : []), TSHELL, "--master", "local[2]", ...flags];
  const child = spawn(command, args, { ...size, cwd, env: variables });
  let raw = "";
  let shown;
  child.onData((data) => {
    raw += data;
    screen.write(data, () => (shown = undefined));
  });
  let status;
  const ended = new Promise((resolve) => child.onExit(({ exitCode }) => resolve((status = exitCode))));
  onOver(async () => void (status === undefined && (child.kill("SIGTERM"), await ended)));

  /** Tests ask for this many times a second, so it is read off the screen only when that has changed. */
  const text = () => (shown ??= readScreen());

  function readScreen() {
    const { active } = screen.buffer;
    const lines = Array.from({ length: active.length }, (_, row) => active.getLine(row));
    return lines
      .map((line) => (line.isWrapped ? "" : "\n") + line.translateToString(true))
      .join("")
      .replace(/ +$/gm, "")
      .trim();
  }

  const shows = (pattern) =>
    until(
      () => pattern.test(text()),
      () => `${pattern} on this screen:\n${text()}`,
      patience,
    );

  /** Types a line and waits for the next prompt. */
  async function enter(line) {
    const prompts = () => text().match(/^(tshell>| +\|$| +\| \S)/gm)?.length ?? 0;
    const before = prompts();
    child.write(`${line}\r`);
    await until(() => prompts() > before && /^(tshell>| +\|)$/.test(text().split("\n").at(-1)), text);
  }

  await shows(/tshell>$/);
  /** Waits until the shell has drawn its prompt anew. */
  async function resize(columns) {
    const drawn = raw.length;
    screen.resize(columns, size.rows);
    shown = undefined;
    child.resize(columns, size.rows);
    await until(() => raw.slice(drawn).includes("tshell>"), "the prompt after a resize");
    await new Promise((resolve) => screen.write("", resolve));
  }
  /** The colour of the last place where a word stands on the cursor's line; -1 for none. */
  const colourOf = (word) => {
    const line = screen.buffer.active.getLine(screen.buffer.active.baseY + screen.buffer.active.cursorY);
    return line.getCell(Math.max(0, line.translateToString().lastIndexOf(word))).getFgColor();
  };
  return {
    text,
    shows,
    enter,
    ended,
    resize,
    colourOf,
    /** Forgets every variable and all that the screen shows, and brings back the first width. */
    async startOver() {
      if (screen.cols !== cols) await resize(cols);
      await enter(":reset");
      screen.clear();
      shown = undefined;
    },
    raw: () => raw,
    hangUp: () => child.destroy(),
    press: (keys) => child.write(keys),
  };
}

/** One terminal for all the tests of a file that need nothing else of it. Each finds it as good as new. */
export function sharedTerminal(flags, options) {
  let opened;
  let close;
  afterAll(() => close?.());
  return async () => {
    if (opened) await (await opened).startOver();
    return (opened ??= terminal(flags, { ...options, onOver: (given) => (close = given) }));
  };
}
