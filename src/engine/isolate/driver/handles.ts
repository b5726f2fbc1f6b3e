// Links what users hold to the state behind it. The links do not travel, so in a task a handle is only a name.
import { refuse } from "../platform/arguments";
import { type Context, driverOnly } from "./context";
import type { Lineage } from "./lineage";
import { preview } from "../platform/inspect";
import type { RDD } from "../api/rdd";
import type { SparkContext } from "../api/spark-context";

/** The two classes are built on everything below them, so each enters itself here as it is defined. */
export const handleClasses = {} as { RDD: typeof RDD; SparkContext: typeof SparkContext };

const states = new WeakMap<object, Lineage | Context>();
const handles = new WeakMap<Lineage | Context, object>();

export function link(handle: object, state: Lineage | Context): void {
  states.set(handle, state);
  handles.set(state, handle);
}

export const isLinked = (handle: object): boolean => states.has(handle);

export function lineageOf(rdd: unknown): Lineage {
  if (!(rdd instanceof handleClasses.RDD)) throw refuse(`expected an RDD, but got ${preview(rdd)}`);
  const lineage = states.get(rdd);
  if (!lineage) throw driverOnly("An RDD");
  // A subclass may declare this as a field, which is set after its lineage is made.
  if (Object.hasOwn(rdd, "partitioner")) (lineage as Lineage).partitioner = rdd.partitioner;
  return lineage as Lineage;
}

export function rddOf<T>(lineage: Lineage): RDD<T> {
  if (!handles.has(lineage)) {
    link(Object.assign(Object.create(handleClasses.RDD.prototype), { id: lineage.id }), lineage);
  }
  return handles.get(lineage) as RDD<T>;
}

export function contextOf(sc: unknown): Context {
  if (!(sc instanceof handleClasses.SparkContext)) throw refuse(`expected a SparkContext, but got ${preview(sc)}`);
  const context = states.get(sc);
  if (!context) throw driverOnly("The SparkContext");
  return context as Context;
}

export const sparkContextOf = (context: Context): SparkContext => handles.get(context) as SparkContext;
