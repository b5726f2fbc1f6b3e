// Cuts a stage again at its cached nodes, since each of those has to be an RDD of its own for Spark to keep it.
import { isBarrier } from "../host/stage-run";
import { type CacheLevel, parentPartitions, type Stage, type StageNode } from "../protocol/plan";
import { type Payload, type Role, pack } from "./messages";

/** The nodes that one segment computes, and those that it gets from Spark. */
function reach({ nodes }: Stage, top: number): { own: number[]; inputs: number[] } {
  const own: number[] = [];
  const inputs: number[] = [];
  const seen = new Set([top]);
  for (const index of seen) {
    const { cache, operation, parents } = nodes[index];
    const isCached = cache !== undefined && index !== top;
    (isCached || operation.kind === "shuffle" ? inputs : own).push(index);
    if (!isCached) for (const parent of parents) seen.add(parent);
  }
  return { own, inputs };
}

function hostsOf({ operation }: StageNode, partition: number): string[] {
  if (operation.kind === "source") return operation.splits[partition]?.[0].hosts?.[0] ?? [];
  return operation.kind === "store" ? (operation.parts[partition]?.hosts ?? []) : [];
}

const MOST_FOLLOWED = 16;

/** For each partition, where its files are and which partitions of each input it reads. Spark places tasks by these. */
function localityOf(
  { nodes }: Stage,
  top: number,
  own: number[],
  inputs: number[],
): { hosts: string[][]; parents: number[][][] } {
  const hosts: string[][] = [];
  const parents: number[][][] = inputs.map(() => []);
  if (!inputs.some((index) => nodes[index].cache) && !own.some((index) => hostsOf(nodes[index], 0).length > 0)) {
    return { hosts, parents };
  }
  for (let partition = 0; partition < nodes[top].partitions; partition++) {
    const pending = [[top, partition]];
    const found = inputs.map((): number[] => []);
    hosts.push([]);
    for (let ends = 0, next; ends < MOST_FOLLOWED && (next = pending.pop());) {
      const [index, part] = next;
      const isInput = inputs.includes(index);
      if (part < nodes[index].partitions) {
        if (isInput) found[inputs.indexOf(index)].push(part);
        else if (hosts[partition].length === 0) hosts[partition] = hostsOf(nodes[index], part);
      }
      const above = isInput || part >= nodes[index].partitions ? [] : parentPartitions(nodes[index], part);
      pending.push(...above.slice(0, MOST_FOLLOWED).reverse());
      if (above.length === 0) ends++;
    }
    for (const [at, parts] of found.entries()) parents[at].push(parts);
  }
  return { hosts, parents };
}

function levelName({ memory, disk, replicas = 1 }: CacheLevel): string {
  return (memory ? (disk ? "MEMORY_AND_DISK" : "MEMORY_ONLY") : "DISK_ONLY") + (replicas > 1 ? "_2" : "");
}

type Common = Pick<Payload, "stores" | "settings">;

/** The fields are in the order in which Stages.scala reads them. */
function segmentOf(stage: Stage, top: number, role: Role, id: number, common: Common): unknown[] {
  const { nodes } = stage;
  const { own, inputs } = reach(stage, top);
  const { hosts, parents } = localityOf(stage, top, own, inputs);
  const { cache, ...last } = nodes[top];
  const payload: Payload = { ...common, role, id, stage: { ...stage, nodes: [...nodes.slice(0, top), last] } };
  const described = inputs.map((index, at) => {
    const { operation, key, partitions } = nodes[index];
    const isShuffle = operation.kind === "shuffle" && (index === top || !nodes[index].cache);
    return [isShuffle, isShuffle ? operation.shuffle : key, partitions, parents[at]];
  });
  const name = [top, ...own].map((index) => nodes[index].rdd).find(Boolean) ?? last.site;
  const dependsOnOrder = nodes.some((node) => node.dependsOnOrder);
  return [
    role,
    id,
    name,
    last.site,
    last.partitions,
    pack(payload),
    described,
    hosts,
    dependsOnOrder,
    isBarrier(stage),
    cache && levelName(cache),
  ];
}

/** Parents first, so that the last is the stage's own. */
export function segmentsOf(stage: Stage, shuffle: number | undefined, common: Common): unknown[][] {
  const cached = stage.nodes.flatMap(({ cache, key }, index) =>
    cache ? [segmentOf(stage, index, "cache", key, common)] : [],
  );
  return [
    ...cached,
    segmentOf(stage, stage.nodes.length - 1, shuffle === undefined ? "result" : "shuffle", shuffle ?? 0, common),
  ];
}
