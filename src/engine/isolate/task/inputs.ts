// Opens a task's inputs, and asks each for no more than the steps need.
import type { Batch, Pushdown } from "../../../storage/portable/chunks";
import type { Handle } from "../../protocol/services";
import { thread } from "../platform/bridge";
import { lengthOf, readPages, type RecordPage, toInputPage, toPage } from "./pages";
import { Records } from "./records";

export const read = (open: (pushdown: Pushdown) => Handle, convert = toPage): Records =>
  new Records(({ pushdown }) => readPages(() => open(pushdown), convert));

const recordAt = (page: RecordPage, index: number): unknown => new Records([page]).toArray(index + 1)[index];

/** Reads the input again with all its fields, as far as the record that an error is to show. */
function wholeRecord(open: () => Handle, index: number): unknown {
  for (const page of readPages(open, toPage)) {
    if (index < lengthOf(page)) return recordAt(page, index);
    index -= lengthOf(page);
  }
  return undefined;
}

export function readTable(open: (pushdown: Pushdown) => Handle): Records {
  return new Records(function* (demand) {
    const fields = demand.fields();
    let count = 0;
    for (const page of readPages(() => open(fields ? { fields } : demand.pushdown), toInputPage)) {
      const before = count;
      count += lengthOf(page);
      const whole = (index: number): unknown => {
        try {
          return wholeRecord(() => open({}), before + index);
        } catch {
          return recordAt(page, index); // A fault in another column must not hide the user's error.
        }
      };
      yield fields ? { ...page, whole } : page;
    }
  });
}

export function readCached(open: () => Handle): Records {
  return new Records(({ fields }) =>
    readPages(open, (chunk) => {
      let isPartial = false;
      const page = toPage(chunk, () => {
        isPartial = fields() !== undefined;
        return fields();
      });
      return isPartial ? { ...page, whole: (index) => recordAt(toPage(chunk), index) } : page;
    }),
  ).storedAs((visit) => {
    const handle = open();
    for (let batches; (batches = thread.read(handle));) visit(batches as Batch[]);
  });
}
