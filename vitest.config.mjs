import { defineConfig } from "vitest/config";

// The tests start real shells. The limits only catch a hang: no test measures speed.
export default defineConfig({
  test: { include: ["test/*.test.ts"], testTimeout: 120_000, hookTimeout: 120_000, pool: "threads", maxWorkers: 3 },
});
