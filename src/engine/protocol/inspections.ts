// What the driver finds when the shell asks it to look into an RDD, a function or some files.
import type { Notice } from "../../storage/portable/problems/kinds";
import type { Problem } from "../../storage/portable/problems/problem";
import type { Source, Split } from "../../storage/portable/source";
import type { LineEnds } from "../../storage/portable/tables/lines";
import type { Summary } from "./drawings";

export interface PartitionsReport {
  rdd: string;
  partitions: { count: number; first: string[]; split?: Split }[];
  /** The files that the partitions come from, if each partition comes from one split. */
  source?: Source;
  /** Whether its records are those of the files, unchanged. */
  isSource: boolean;
}

/** The rewrites, each named as its file in `isolate/rewrites` is. */
export type Rule =
  | "required-text"
  | "lengths-only"
  | "words-in-place"
  | "constant-pairs"
  | "deferred-split"
  | "inner-split"
  | "unread-parts"
  | "unread-fields";

export interface ExplainedStage {
  /** Absent if counting them would take a job. */
  tasks?: number;
  rdds: {
    operation: string;
    title: string;
    cached?: { partitions: number; of?: number };
    isSkipped: boolean;
    note?: string;
  }[];
  rules: Rule[];
  /** The stage that its output goes to, and the operator and partitioner that need the shuffle. */
  shuffle?: { to: number; operation: string; partitioner: string; id?: number };
  /** Whether it lies behind an RDD that is wholly cached. */
  isBehindCache: boolean;
}

export interface TraceStep {
  operation: string;
  title: string;
  /** For each partition that has any: how many records, and the first. */
  partitions: { index: number; count: number; first: string[] }[];
  /** The pairs that a shuffle has brought to it. */
  moves: { record: string; from: number; to: number }[];
}

export interface ClosureReport {
  /** The bytes of the function with all that it captures. Absent if it cannot travel. */
  size?: number;
  fault?: string;
  variables: { name: string; preview: string; size?: number; isChanged: boolean; isDriverOnly: boolean }[];
}

export type { LineEnds };

export interface CheckResult extends Summary {
  problems: Problem[];
  /** What was guessed before the files were read. */
  notices: Notice[];
  lineEnds: LineEnds;
}
