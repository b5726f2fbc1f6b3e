import { join } from "node:path";
import { expect } from "vitest";
import { folder, ROOT, tshell } from "../support/shell";

/** Replays the transcripts of one of the manual's pages that need a server. */
export async function verifyPage(name, flags = [], env = {}) {
  const { status, out, err } = await tshell([...flags, "verify", join(ROOT, "docs/stores", `${name}.md`)], {
    cwd: folder(),
    env,
  });
  expect(status, out + err).toBe(0);
}
