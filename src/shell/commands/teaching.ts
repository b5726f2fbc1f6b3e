import { counted } from "../views/numbers";
import type { Command } from "./command";

const RECENT_JOBS = 3;
const TRACED_RECORDS = 3;

export const TEACHING_COMMANDS: Record<string, Command> = {
  partitions: {
    usage: "RDD",
    summary: "each partition's size and first records, and a file's byte ranges",
    completes: "code",
    async run({ session }, text) {
      const report = await session.examine(text, "partitions");
      const { bytesInRanges } = await import("./range-contents");
      await session.output.draw({ kind: "partitions", report, holds: await bytesInRanges(report) });
    },
  },
  explain: {
    usage: "RDD",
    summary: "its stages and why each ends, without running them",
    completes: "code",
    async run({ session }, text) {
      const stages = await session.examine(text, "explain");
      await session.output.draw({ kind: "explain", stages, stored: session.engine.backend.storage().shuffles });
    },
  },
  trace: {
    usage: "[-n COUNT] RDD",
    summary: "a few records' way through each operator and shuffle",
    completes: "code",
    async run({ session }, argument) {
      const [, count = TRACED_RECORDS, text] = /^(?:-n\s*([1-9]\d{0,2})\s+)?(.*)$/s.exec(argument) as RegExpExecArray;
      if (/^-n\b/.test(text)) throw new Error("write :trace -n COUNT RDD, with a count from 1 to 999");
      const steps = await session.examine(text, "trace", Number(count));
      await session.output.draw({ kind: "trace", steps });
    },
  },
  jobs: {
    usage: "[ID|all]",
    summary: "the latest jobs' stages: time, records, shuffle, spill and cache",
    async run({ session }, argument) {
      const all = [...session.activity.jobs.values()];
      const jobs =
        argument === ""
          ? all.slice(-RECENT_JOBS)
          : all.filter(({ id }) => argument === "all" || argument === String(id));
      if (jobs.length === 0 && argument && argument !== "all") {
        throw new Error(`there is no job ${argument}; :jobs all lists those that are kept`);
      }
      await session.output.draw({ kind: "jobs", jobs });
    },
  },
  storage: {
    usage: "",
    summary: "the cached partitions and shuffle files, and which executor has each",
    run: async ({ session }) => session.output.draw({ kind: "storage", storage: session.engine.backend.storage() }),
  },
  closure: {
    usage: "FUNCTION|RDD",
    summary: "what a function would take along to a task, and how large that is",
    completes: "code",
    async run({ session }, text) {
      const report = await session.examine(text, "closure");
      await session.output.draw({ kind: "closure", ...report });
    },
  },
  kill: {
    usage: "[EXECUTOR]",
    summary: "end an executor as a crash would; by default the one that holds most",
    async run({ session }, argument) {
      const { backend } = session.engine;
      const { rdds, shuffles } = backend.storage();
      const holdings = backend.status().executors.map(({ executorId: id }) => {
        const [blocks, outputs] = [
          rdds.flatMap((rdd) => rdd.blocks),
          shuffles.flatMap((shuffle) => shuffle.outputs),
        ].map((parts) => parts.filter(({ executorId }) => executorId === id).length);
        return { id, blocks, outputs };
      });
      const victim = argument
        ? holdings.find(({ id }) => id === argument)
        : holdings.toSorted((a, b) => b.blocks + b.outputs - a.blocks - a.outputs)[0];
      if (!victim) {
        throw new Error(`there is no executor ${argument}; there are ${holdings.map(({ id }) => id).join(", ")}`);
      }
      await backend.killExecutor(victim.id);
      session.awaitsRecovery = true;
      session.output.echo(
        `Executor ${victim.id} is gone, with ${counted(victim.blocks, "cached partition")} and the shuffle output of ${counted(victim.outputs, "task")}. A new one takes its place.`,
      );
    },
  },
  drop: {
    usage: "RDD [PARTITION]",
    summary: "take one partition out of the cache; by default the first",
    completes: "code",
    async run({ session }, argument) {
      const [, text, partition = "0"] = /^(.*?)(?:[\s,]+(\d+))?$/s.exec(argument) as RegExpExecArray;
      session.output.echo(
        `Partition ${partition} of ${await session.examine(text, "drop", Number(partition))} is out of the cache.`,
      );
      session.awaitsRecovery = true;
    },
  },
};
