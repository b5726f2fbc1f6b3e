// Jobs and storage as rows of text, for the terminal and the web UI alike.
import type { Call, Storage } from "../../engine/protocol/events";
import { durationOf, type JobActivity, stagesOf } from "../jobs/activity";
import { CONSOLE } from "../protocol";
import { bytes, duration, whole } from "./numbers";

export const STAGE_COLUMNS = [
  "stage",
  "ends with",
  "tasks",
  "time",
  "input",
  "shuffle read",
  "shuffle write",
  "spilled",
  "cache",
];

/** A count of records and their size. The space inside the size is non-breaking. */
function amount(records: number, size: number): string {
  return records + size === 0 ? "" : `${whole(records)}${size > 0 ? ` (${bytes(size).replace(" ", "\u00a0")})` : ""}`;
}

const FATES = { running: "waiting", succeeded: "skipped", failed: "not run", cancelled: "not run" };

export const fateOfIdleStage = ({ status }: JobActivity): string => FATES[status];

/** A line number at the prompt says little, so a call made there is shown by its operation alone. */
export const shortSite = ({ site, call }: { site: string; call?: Call }): string =>
  call?.file === CONSOLE ? call.operation : site;

export function stageRows(job: JobActivity): { cells: string[]; isSkipped: boolean }[] {
  return stagesOf(job).map(({ outline, stage }) => {
    if (!stage) {
      const last = outline?.operators.at(-1);
      const fate = fateOfIdleStage(job);
      return {
        cells: ["", last ? shortSite(last) : "", fate, "", "", "", "", "", ""],
        isSkipped: true,
      };
    }
    const { id, name, call, tasks, metrics: m } = stage;
    const all = Math.max(tasks.wanted, outline?.numPartitions ?? 0);
    const cache = [
      m.cachedBlocksRead > 0 && `${whole(m.cachedBlocksRead)}\u00a0read`,
      m.cachedBlocksWritten > 0 && `${whole(m.cachedBlocksWritten)}\u00a0written`,
    ];
    const cells = [
      String(id),
      shortSite({ site: name, call }),
      `${whole(tasks.done)}${tasks.done < all ? ` of ${whole(all)}` : ""}${tasks.failed > 0 ? `, ${tasks.failed} ${job.status === "cancelled" ? "stopped" : "failed"}` : ""}`,
      duration(durationOf(stage)),
      amount(m.recordsRead, m.bytesRead),
      amount(m.shuffleRecordsRead, m.shuffleBytesRead),
      amount(m.shuffleRecordsWritten, m.shuffleBytesWritten),
      m.bytesSpilled > 0 ? bytes(m.bytesSpilled) : "",
      cache.filter(Boolean).join(", "),
    ];
    return { cells, isSkipped: false };
  });
}

interface Kept {
  name: string;
  kept: string;
  share: number;
  places: string;
  disk: number;
}

function keptOf(name: string, all: number, parts: { partition: number; executorId: string }[], disk: number): Kept {
  const count = new Set(parts.map(({ partition }) => partition)).size;
  const places = [...Map.groupBy(parts, ({ executorId }) => executorId)]
    .sort(([a], [b]) => Number(a) - Number(b))
    .map(([id, own]) => {
      const partitions = own.map(({ partition }) => partition).sort((a, b) => a - b);
      return `${id}:\u00a0[${partitions.slice(0, 6).join(",")}${partitions.length > 6 ? ",…" : ""}]`;
    });
  return { name, kept: `${whole(count)} of ${whole(all)}`, share: count / all, places: places.join("  "), disk };
}

const sum = (sizes: number[]): number => sizes.reduce((total, size) => total + size, 0);

export function storageRows({ rdds, shuffles }: Storage): {
  rdds: (Kept & { level: string; memory: number })[];
  shuffles: Kept[];
} {
  return {
    rdds: rdds.map(({ name, level, numPartitions, blocks }) => ({
      ...keptOf(name, numPartitions, blocks, sum(blocks.map(({ disk }) => disk))),
      level,
      memory: sum(blocks.map(({ memory }) => memory)),
    })),
    shuffles: shuffles.map(({ site, numPartitions, outputs }) =>
      keptOf(site, numPartitions, outputs, sum(outputs.map((output) => output.bytes))),
    ),
  };
}
