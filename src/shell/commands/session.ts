import type { Command } from "./command";

const RECENT = 20;

export const SESSION_COMMANDS: Record<string, Command> = {
  type: {
    usage: "EXPRESSION",
    summary: "show its type, without running it",
    completes: "code",
    run: async ({ session }, text) => session.echoType(text),
  },
  doc: {
    usage: "NAME",
    summary: "a method's signature, an example, and whether it shuffles",
    completes: "api-name",
    async run({ session }, name) {
      const entries = (await import("../types/reference")).lookUp(name);
      await session.output.draw({ kind: "doc", entries });
    },
  },
  history: {
    usage: "[COUNT|TEXT]",
    summary: "show the latest inputs, or those that hold a text",
    run({ session, history }, argument) {
      const isCount = /^\d*$/.test(argument);
      const numbered = [...history.entries()].slice(0, -1).filter(([, input]) => isCount || input.includes(argument));
      for (const [index, input] of numbered.slice(-(isCount ? Number(argument) || RECENT : Infinity))) {
        session.output.echo(`${String(index + 1).padStart(4)}  ${input.replaceAll("\n", "\n      ")}`);
      }
    },
  },
  imports: {
    usage: "",
    summary: "show what has been imported",
    run({ session: { output, imports } }) {
      output.echo(
        imports.length > 0 ? imports.join("\n") : "Nothing has been imported. sc and Spark's classes need no import.",
      );
    },
  },
  warnings: {
    usage: "",
    summary: "show the warnings of the latest input that had any",
    run: async ({ session: { output } }) =>
      output.echo((await output.latestWarnings()).join("\n") || "There have been no warnings."),
  },
  silent: {
    usage: "",
    summary: "turn the echo of results off, or on again",
    run({ session: { results, output } }) {
      results.isSilent = !results.isSilent;
      output.notice(`Results are ${results.isSilent ? "no longer" : "again"} echoed.`);
    },
  },
  hints: {
    usage: "[on|off]",
    summary: "turn hints about caching, skew and broadcasts off or on",
    run({ session: { output } }, argument) {
      if (!["on", "off", ""].includes(argument)) throw new Error("write :hints on or :hints off");
      output.showsHints = argument ? argument === "on" : !output.showsHints;
      output.notice(`Hints are ${output.showsHints ? "on" : "off"}.`);
    },
  },
  reset: {
    usage: "",
    summary: "forget every variable, and start a new context",
    async run({ session }) {
      await session.reset();
      session.output.notice("Every variable is forgotten, and sc is a new context.");
    },
  },
  replay: {
    usage: "",
    summary: "reset, and run again the inputs that succeeded",
    async run({ session }) {
      const inputs = [...session.inputs];
      await session.reset();
      for (const [index, input] of inputs.entries()) {
        session.output.notice(`Replaying: ${input}`);
        const outcome = await session.evaluate(input);
        if (outcome === "done") continue;
        session.inputs.push(...inputs.slice(index)); // They can still be saved, or replayed once more.
        return outcome;
      }
    },
  },
  quit: { usage: "", summary: "leave the shell, as Ctrl-D does", run: () => "quit" },
};
