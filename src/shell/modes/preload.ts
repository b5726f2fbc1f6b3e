import type { Options } from "../command-line/options";
import { inTurn, type Prompt, type PromptOutcome } from "../commands/command";

/** Runs the files of `-i` and `-I`. */
export function preload(prompt: Prompt, { preloads }: Options): Promise<PromptOutcome> {
  return inTurn(preloads, async ({ path, isWhole }) => {
    const [{ load, paste }, { runInput }] = await Promise.all([import("../commands/files"), import("../commands")]);
    return isWhole ? paste(prompt, path) : load(prompt, path, runInput);
  });
}
