import { Box, Text } from "ink";
import type { ReactNode } from "react";
import type { StoredShuffle } from "../../engine/protocol/events";
import type { ExplainedStage } from "../../engine/protocol/inspections";
import { Lines, Toned, useRoom } from "./canvas";
import { counted } from "./numbers";
import { type Cell, faint, Table } from "./table";

const MOST_STAGES = 16;
const MOST_RDDS = 14;

function reasonFor({ operation, partitioner }: Required<ExplainedStage>["shuffle"]): string {
  if (partitioner === "RangePartitioner") return `${operation} needs each partition to hold one range of keys`;
  if (/^(repartition|coalesce)$/.test(operation)) return `${operation} deals the records out anew`;
  if (/join|cogroup|groupWith|subtract|intersection/i.test(operation)) {
    return `${operation} needs equal keys of both sides in one partition`;
  }
  if (/^(partitionBy|repartitionAnd)/.test(operation)) {
    return `${operation} moves each pair to the partition of its key`;
  }
  return `${operation} needs ${operation === "distinct" ? "equal records" : "all of a key's values"} in one partition`;
}

/** What each stage will do at the next action. A stage is skipped if its output exists or is not needed. */
function fatesOf(stages: ExplainedStage[], stored: StoredShuffle[]): { text: string; runs: boolean }[] {
  const fates: { text: string; runs: boolean }[] = [];
  for (const [index, { shuffle, isBehindCache, tasks }] of [...stages.entries()].reverse()) {
    const kept = stored.find(({ id }) => id === shuffle?.id);
    const lost = kept && kept.numPartitions - kept.outputs.length;
    if (isBehindCache) fates[index] = { text: "skipped: what comes after it is cached", runs: false };
    else if (shuffle && !fates[shuffle.to].runs) {
      fates[index] = { text: "skipped, as the stage after it is", runs: false };
    } else if (lost === 0) fates[index] = { text: "skipped: its shuffle files are there", runs: false };
    else if (lost) {
      fates[index] = { text: `${counted(lost, "task")} of ${kept.numPartitions}, whose output was lost`, runs: true };
    } else {
      fates[index] = {
        text: tasks === undefined ? "tasks depend on a sample of the keys" : counted(tasks, "task"),
        runs: true,
      };
    }
  }
  return fates;
}

function rowsOf({ rdds }: ExplainedStage, runs: boolean): Cell[][] {
  const rows = rdds.map(({ operation, title, cached, isSkipped, note }): Cell[] => {
    const state =
      cached &&
      (cached.partitions === 0 ? "will be cached" : `cached: ${cached.partitions} of ${cached.of} partitions`);
    const remark: Cell = state ? { text: state, tone: "good" } : faint(note ?? (isSkipped && runs ? "skipped" : ""));
    return [runs && !isSkipped ? operation : faint(operation), faint(title), remark];
  });
  return rows.length > MOST_RDDS
    ? [
        ...rows.slice(0, 3),
        [faint("…"), faint(counted(rows.length - MOST_RDDS + 1, "more RDD")), ""],
        ...rows.slice(4 - MOST_RDDS),
      ]
    : rows;
}

export function ExplainView({ stages, stored }: { stages: ExplainedStage[]; stored: StoredShuffle[] }): ReactNode {
  const width = Math.min(80, useRoom().width);
  const fates = fatesOf(stages, stored);
  const from = Math.max(0, stages.length - MOST_STAGES);
  return (
    <Lines>
      {from > 0 && <Toned tone="faint">… {counted(from, "earlier stage")}</Toned>}
      {stages.slice(from).map((stage, offset) => {
        const index = from + offset;
        const { shuffle } = stage;
        const { text, runs } = fates[index];
        return (
          <Box key={index} flexDirection="column" width={width}>
            <Box flexDirection="column" borderStyle="round" borderDimColor={!runs} paddingX={1}>
              <Text>
                <Toned tone="strong">
                  Stage {index + 1} of {stages.length}
                </Toned>{" "}
                · <Toned tone={runs ? "accent" : "good"}>{text}</Toned>
              </Text>
              <Lines width={width - 4}>
                <Table
                  titled={false}
                  columns={[{ title: "" }, { title: "", least: 10 }, { title: "", least: width >= 70 ? 33 : 10 }]}
                  rows={rowsOf(stage, runs)}
                />
              </Lines>
              {runs && stage.rules.length > 0 && <Toned tone="faint">rewrites: {stage.rules.join(", ")}</Toned>}
            </Box>
            {shuffle && (
              <Box paddingLeft={3} gap={1}>
                <Box flexShrink={0}>
                  <Toned tone="warning">▼</Toned>
                </Box>
                <Text>
                  <Toned tone="warning">shuffle to stage {shuffle.to + 1}</Toned> by {shuffle.partitioner}:{" "}
                  {reasonFor(shuffle)}
                </Text>
              </Box>
            )}
          </Box>
        );
      })}
    </Lines>
  );
}
