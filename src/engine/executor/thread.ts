// A local executor: a worker thread that does the I/O, and an isolate that runs the tasks.
import { rmSync } from "node:fs";
import { dirname } from "node:path";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { confineTo } from "../../storage/file-systems/confinement";
import { spoolIn } from "../../storage/listing/spool";
import { Cache } from "./cache";
import { Channel, type ExecutorSettings, type HostCalls, type Page, type ThreadCalls } from "./channel";
import { LocalExchange, shuffleFile } from "./local-exchange";
import { TaskRunner } from "./task-runner";

const settings = workerData as ExecutorSettings;
spoolIn(dirname(settings.directory));
if (settings.confinement) confineTo(settings.confinement);

const host: Channel<ThreadCalls, HostCalls> = new Channel<ThreadCalls, HostCalls>(parentPort as MessagePort, {
  async runTask(task) {
    const exchange = new LocalExchange(host, cache, settings);
    const { metrics, problems, ...ending } = await runner.run(task, exchange);
    return {
      ...((ending.kind !== "killed" && exchange.verdict) || ending),
      metrics,
      problems,
      output: exchange.output,
    };
  },
  killTask: (taskId) => runner.kill(taskId),
  readCached,
  dropCached: (key, partition) => cache.drop(key, partition),
  dropShuffle: (shuffle) => rmSync(shuffleFile(settings, shuffle), { force: true }),
  async shutDown() {
    await runner.shutDown();
    cache.drop();
    // isolated-vm aborts if one of its handles is collected while the thread is being torn down.
    gc?.();
  },
});

const cache = new Cache(settings, (key, partition, size) => host.notify("cacheChanged", key, partition, size));
const runner = new TaskRunner(settings, host);

function readCached(key: number, partition: number, index: number): Page | undefined {
  const block = cache.get(key, partition);
  if (!block) return undefined;
  const page = block.page(index);
  return { batches: Array.isArray(page) ? page : page.copy(), last: index === block.pageCount - 1 };
}
