// The isolate's side of the calls to and from `sandbox.ts`.

/** Returned in place of an answer that is not ready. The shared flag becomes `ANSWERED` when it is. */
export const LATER = "\0later";
export const ANSWERED = 2;

/**
 * Runs inside the isolate, and builds the `Bridge`. A call blocks on shared memory and not in `applySyncPromise`,
 * which keeps a handle in a static variable and so crashes the process when a second thread serves it.
 */
export const BOOTSTRAP = `
  "use strict";
  const [load, serve, { ExternalCopy }, isolate, flags, memory, settings] = [$0, $1, $2, $3, $4, $5, $6];
  const copy = { arguments: { copy: true } };
  const { wait } = Atomics;
  const call = (name, args) => {
    const answer = serve.applySync(undefined, [name, args], copy);
    if (answer !== ${JSON.stringify(LATER)}) return answer;
    wait(flags, ${ANSWERED}, 0);
    return serve.applySync(undefined, ["#answer"]);
  };
  return load(globalThis).start({
    call,
    request: (name, args) => serve.apply(undefined, [name, args, true], { ...copy, result: { promise: true } }),
    notify: (name, args) => serve.applyIgnored(undefined, [name, args], copy),
    library: (name) => call("#library", [name]),
    lease: (resource) => Object.freeze(new (class { #held = call("#lease", [resource]) })()),
    clone: (value) => new ExternalCopy([value]).copy({ release: true })[0],
    heapUsed: () => { const heap = isolate.getHeapStatisticsSync(); return heap.used_heap_size + heap.externally_allocated_size },
    busyTime: () => Number(isolate.wallTime) / 1e6,
    collectGarbage: gc,
    flags,
    memory,
  }, settings);`;
