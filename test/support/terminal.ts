// Runs `bin/tshell` in a pseudo-terminal, and reads the screen as a person would see it.
import { spawn } from "@lydell/node-pty";
import xterm from "@xterm/headless";
import { onTestFinished } from "vitest";
import { CASE_FILES, TSHELL, until } from "./shell";

export async function terminal(flags = [], { cwd = CASE_FILES, env = {} } = {}) {
  const size = { cols: 120, rows: 50 };
  const screen = new xterm.Terminal({ ...size, allowProposedApi: true });
  const inherited = Object.entries(process.env).filter(([name]) => !/^(CI|NO_COLOR|FORCE_COLOR|VISUAL)$/.test(name));
  const variables = { ...Object.fromEntries(inherited), TERM: "xterm-256color", TSHELL_HISTORY: "", ...env };
  const child = spawn(TSHELL, ["--master", "local[2]", ...flags], { ...size, cwd, env: variables });
  child.onData((data) => screen.write(data));
  let status;
  const ended = new Promise((resolve) => child.onExit(({ exitCode }) => resolve((status = exitCode))));
  onTestFinished(async () => void (status === undefined && (child.kill("SIGTERM"), await ended)));

  function text() {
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
    );

  /** Types a line and waits for the next prompt. */
  async function enter(line) {
    const prompts = () => text().match(/^(tshell>| +\|$| +\| \S)/gm).length;
    const before = prompts();
    child.write(`${line}\r`);
    await until(() => prompts() > before && /^(tshell>| +\|)$/.test(text().split("\n").at(-1)), text);
  }

  await shows(/tshell>$/);
  return { text, shows, enter, ended, press: (keys) => child.write(keys), pid: child.pid };
}
