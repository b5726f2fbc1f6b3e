import { CallSite } from "../platform/stack";
import { changingEverywhere } from "../values/package-settings";
import { checkFunctions } from "../platform/arguments";
import { packFunctions } from "./captures";
import type { Context } from "./context";

/** It runs in the driver before executors are told of it, so that one which throws does not fail every later job. */
export function setUpExecutors(context: Context, fn: () => unknown): void {
  context.assertRunning();
  checkFunctions(fn);
  const site = String(new CallSite());
  const { functions, broadcasts } = packFunctions([fn], [site]);
  changingEverywhere(fn);
  context.setUps.push({ functions, site });
  context.heldForSetUps.push(...broadcasts);
}
