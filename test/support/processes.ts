import { readdirSync, readFileSync } from "node:fs";

function textOf(path) {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

export const isRunning = (pid) => /^\d+ \(.*\) [^Z]/.test(textOf(`/proc/${pid}/stat`));

/** The processes under one of ours whose command lines match. */
export function descendants(root, pattern = /./) {
  const parentOf = (pid) => Number(textOf(`/proc/${pid}/stat`).replace(/.*\) /s, "").split(" ")[1]);
  const isUnder = (pid) => pid > 1 && (parentOf(pid) === root || isUnder(parentOf(pid)));
  return readdirSync("/proc")
    .map(Number)
    .filter((pid) => isUnder(pid) && pattern.test(textOf(`/proc/${pid}/cmdline`)));
}
