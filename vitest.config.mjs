import { defineConfig } from "vitest/config";

// The tests start real shells, and share nothing in their own process. The limits only catch a hang: no test measures speed.
export default defineConfig({
  test: {
    include: ["test/*.test.ts"],
    setupFiles: "test/support/clean-up.ts",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    isolate: false,
    maxWorkers: 3,
  },
});
