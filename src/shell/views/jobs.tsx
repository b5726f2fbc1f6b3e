import { Text } from "ink";
import type { ReactNode } from "react";
import type { Storage } from "../../engine/protocol/events";
import { durationOf, type JobActivity } from "../jobs/activity";
import { Lines, oneLine, Toned } from "./canvas";
import { bytes, counted, duration } from "./numbers";
import { STAGE_COLUMNS, stageRows, storageRows } from "./job-rows";
import { bar, faint, Table } from "./table";

const TONES = { running: "accent", succeeded: "good", failed: "bad", cancelled: "warning" } as const;

function Job({ job }: { job: JobActivity }): ReactNode {
  const rows = stageRows(job);
  const longestWord = (index: number): number =>
    Math.max(7, ...rows.flatMap(({ cells }) => cells[index].split(" ").map(({ length }) => length)));
  const used = [...STAGE_COLUMNS.keys()].filter((index) => index < 4 || rows.some(({ cells }) => cells[index] !== ""));
  return (
    <Lines>
      <Text>
        <Toned tone="strong">Job {job.id}</Toned> {oneLine(job.description ?? job.name)} ·{" "}
        <Toned tone={TONES[job.status]}>{job.status}</Toned> · {duration(durationOf(job))}
      </Text>
      <Table
        columns={used.map((index) => ({
          title: STAGE_COLUMNS[index],
          right: index !== 1,
          least: index === 1 ? 11 : index > 3 ? longestWord(index) : undefined,
        }))}
        rows={rows.map(({ cells, isSkipped }) => used.map((index) => (isSkipped ? faint(cells[index]) : cells[index])))}
        wraps
      />
    </Lines>
  );
}

export function JobsView({ jobs }: { jobs: JobActivity[] }): ReactNode {
  return (
    <Lines gap={1}>
      {jobs.length > 0 ? (
        jobs.map((job) => <Job key={job.id} job={job} />)
      ) : (
        <Text>No job has run yet. An action, such as count(), starts one.</Text>
      )}
    </Lines>
  );
}

export function StorageView({ storage }: { storage: Storage }): ReactNode {
  const { rdds, shuffles } = storageRows(storage);
  const right = (title: string): { title: string; right: true } => ({ title, right: true });
  const where = { title: "executor: partitions", least: 10 };
  return (
    <Lines gap={1}>
      {rdds.length === 0 ? (
        <Text>Nothing is cached. Call cache() on an RDD, and then an action.</Text>
      ) : (
        <Table
          columns={[
            { title: "cached RDD", least: 16 },
            { title: "level", least: 6 },
            right("partitions"),
            { title: "", least: 1 },
            right("memory"),
            right("disk"),
            where,
          ]}
          rows={rdds.map(({ name, level, kept, share, memory, disk, places }) => [
            name,
            level,
            kept,
            bar(share, 6),
            bytes(memory),
            bytes(disk),
            places,
          ])}
          wraps
        />
      )}
      {shuffles.length > 0 && (
        <Table
          columns={[{ title: "shuffle files of", least: 16 }, right("partitions"), right("disk"), where]}
          rows={shuffles.slice(-20).map(({ name, kept, disk, places }) => [name, kept, bytes(disk), places])}
          wraps
        />
      )}
      {shuffles.length > 20 && <Toned tone="faint">… and {counted(shuffles.length - 20, "earlier shuffle")}</Toned>}
    </Lines>
  );
}
