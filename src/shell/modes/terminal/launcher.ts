// Messages to `bin/launch.js`, which offers to replay the inputs if this process dies.
import { once } from "node:events";

/** Says that there is a terminal to restore, and returns the inputs of the shell that died before this one. */
export async function inputsToReplay(): Promise<string[]> {
  if (!process.send) return [];
  process.send({});
  const [{ replay }] = (await once(process, "message")) as [{ replay: string[] }];
  return replay;
}

export function journal(input: string): void {
  if (process.connected) process.send?.({ input });
}
