import { defineConfig } from "vitest/config";

const patience = process.env.FULL_TESTS === "1" ? 600_000 : 120_000;

// The tests start real shells, and share nothing in their own process. The limits only catch a hang: no test measures speed.
export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/services/**"],
    setupFiles: "test/support/clean-up.ts",
    testTimeout: patience,
    hookTimeout: patience,
    isolate: false,
    maxWorkers: 3,
  },
});
