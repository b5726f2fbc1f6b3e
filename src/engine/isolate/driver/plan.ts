// The plan: what the engine will run, with nothing of how Spark would name it.
import type { CacheLevel, Operation } from "../../protocol/plan";
import type { Partitioner } from "../core/partitioner";
import { newKey } from "../platform/resources";
import type { CallSite } from "../platform/stack";
import type { Transform } from "../task/records";

export interface Shuffle {
  id: number;
  /** The last node of the stage that writes it. */
  writer: Plan;
  partitioner: Partitioner;
  /** Once this is so, the back end has the stage, and can run it again without the driver. */
  finished: boolean;
  /** The lease, and the broadcasts that the stage needs. */
  holds: object[];
}

export interface PlanParts {
  operation: Operation;
  partitions: number;
  site: CallSite;
  parents?: Plan[];
  /** The user's function for a step, or a `Transform`. */
  fn?: unknown;
  shuffle?: Shuffle;
  /** Work that is put off until a job needs the node. It returns the node's function. */
  prepare?: () => unknown;
  /** Leases of what the node reads. */
  holds?: object[];
}

/**
 * One node. What it computes never changes; where an RDD's input has changed, the RDD gets a new node. Only how its
 * partitions are come by may: from the cache, or from a checkpoint.
 */
export interface Plan extends PlanParts {
  key: number;
  parents: Plan[];
  cache?: CacheLevel;
  cacheLease?: object;
  /** The RDD that it completes, as people see it. */
  rdd?: string;
}

export function newPlan(parts: PlanParts): Plan {
  return { parents: [], ...parts, key: newKey() };
}

export function transformPlan(site: CallSite, parents: Plan[], fn: Transform): Plan {
  return newPlan({ operation: { kind: "transform" }, partitions: parents[0].partitions, site, parents, fn });
}

/** Visits parents before children, each once and without recursion, since a lineage may be very deep. */
export function postOrder<Node>(root: Node, parentsOf: (node: Node) => Node[]): Node[] {
  const order: Node[] = [];
  const seen = new Set([root]);
  const stack = [{ node: root, parents: parentsOf(root), next: 0 }];
  for (let top; (top = stack.at(-1));) {
    if (top.next === top.parents.length) {
      order.push(top.node);
      stack.pop();
      continue;
    }
    const parent = top.parents[top.next++];
    if (seen.has(parent)) continue;
    seen.add(parent);
    stack.push({ node: parent, parents: parentsOf(parent), next: 0 });
  }
  return order;
}
