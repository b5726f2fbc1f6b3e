import { defineConfig } from "vitest/config";

// Real servers have fixed ports and large heaps, so files run one at a time. A first run also installs them.
export default defineConfig({
  test: {
    include: ["test/services/*.test.ts"],
    setupFiles: "test/support/clean-up.ts",
    // These JVMs live too briefly to earn back the second compiler's work.
    env: { AWS_EC2_METADATA_DISABLED: "true", JAVA_TOOL_OPTIONS: "-XX:TieredStopAtLevel=1" },
    testTimeout: 300_000,
    hookTimeout: 900_000,
    fileParallelism: false,
  },
});
