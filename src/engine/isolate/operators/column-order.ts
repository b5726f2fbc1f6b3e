// Has writers put columns whose names are numbers where the file that they came from had them.
import { inFileOrder, isIndex, sortedAsInFile } from "../../../storage/portable/tables/column-order";
import type { DataType } from "../../../storage/portable/tables/data-types";
import { type Plan, transformPlan } from "../driver/plan";
import type { Transform } from "../task/records";
import { kernel } from "../values/kernels";

/** Gives a function that makes a view of a plain row, which lists its properties in the file's order. */
function rowOrderer(file: string[]): (record: unknown) => unknown {
  let latest = { key: "", names: [] as string[] };
  const ownKeys = (row: object): string[] => {
    const names = Object.keys(row);
    const key = JSON.stringify(names);
    if (key !== latest.key) latest = { key, names: inFileOrder(names, file) };
    return latest.names;
  };
  const isPlain = (record: unknown): record is object =>
    typeof record === "object" && record !== null && Object.getPrototypeOf(record) === Object.prototype;
  // A proxy has to list all that its target has, so the target is a copy without hidden properties.
  return (record) => (isPlain(record) ? new Proxy({ ...record }, { ownKeys }) : record);
}

const ordering = kernel(
  "ordering",
  (file: string[]): Transform =>
    ([input]) =>
      input.withStep({ kind: "map", fn: rowOrderer(file) }),
);

/** For a writer that goes by each record's own properties. It adds no step unless some column has such a name. */
export function planInFileOrder(plan: Plan, fileColumns: () => string[]): Plan {
  const file = fileColumns();
  return file.some(isIndex) ? transformPlan(plan.site, [plan], ordering(file)) : plan;
}

/** For a writer that has a schema. */
export function typeInFileOrder(type: DataType, fileColumns: () => string[]): DataType {
  if (!type.fields) return type;
  const columns = [...type.fields].map(([name, field]) => ({ name, field }));
  return { ...type, fields: new Map(sortedAsInFile(columns, fileColumns).map(({ name, field }) => [name, field])) };
}
