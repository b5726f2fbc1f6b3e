// npm run bench [-- SECTION [PROGRAM...]]: every section, or one. Run it on a machine that is doing nothing else.
import { cpus } from "node:os";
import { check } from "./check.mts";
import { cluster } from "./cluster.mts";
import { makeData } from "./data.mts";
import { everyday } from "./everyday.mts";
import { excel } from "./excel.mts";
import { grouping } from "./grouping.mts";
import { beyondMemory, scale, threads } from "./growth.mts";
import { race } from "./race.mts";
import { sniffing } from "./sniffing.mts";
import { startUp } from "./start-up.mts";
import { stores } from "./stores.mts";
import { strain } from "./strain.mts";
import { tables } from "./tables.mts";

const SECTIONS: Record<string, (names: string[]) => Promise<void>> = {
  race,
  everyday,
  "start-up": startUp,
  tables,
  check,
  sniffing,
  excel,
  threads,
  memory: beyondMemory,
  grouping,
  scale,
  strain,
  stores,
  cluster,
};

const [chosen, ...names] = process.argv.slice(2);
if (chosen !== undefined && !Object.hasOwn(SECTIONS, chosen)) {
  console.error(`there is no section ${chosen}; the sections are ${Object.keys(SECTIONS).join(", ")}`);
  process.exit(2);
}
if (chosen !== "sniffing") makeData();
console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const section of chosen ? [SECTIONS[chosen]] : Object.values(SECTIONS)) await section(names);
