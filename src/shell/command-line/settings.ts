// Reads the settings that the shell itself acts on.
import { count, read } from "../../engine/host/settings";
import { parseMilliseconds } from "../../engine/protocol/units";
import { flagIn } from "../../storage/remote/access";
import type { Options } from "./options";

export interface ShellSettings {
  hints: boolean;
  /** A program gets no hints about speed, but does get those about a likely slip, unless the setting is false. */
  slipHints: boolean;
  showsProgress: boolean;
  /** Undefined if the web UI is off. */
  uiPort: number | undefined;
  /** The milliseconds that each input may take, or 0 for no limit. */
  timeLimit: number;
}

export function shellSettings({ settings, program, tool }: Options): ShellSettings {
  const duration = (text: string): number =>
    /^[^-]/.test(text) ? Math.min(parseMilliseconds(text, "s"), 2 ** 31 - 1) : NaN;
  const hasUi = flagIn(settings, "spark.ui.enabled") ?? (!program && !tool);
  return {
    hints: flagIn(settings, "spark.tshell.hints") ?? (!program && tool !== "check"),
    slipHints: !!program && flagIn(settings, "spark.tshell.hints") !== false,
    showsProgress: flagIn(settings, "spark.ui.showConsoleProgress") ?? true,
    uiPort: hasUi ? count(settings, "spark.ui.port", 4040, 0) : undefined,
    timeLimit: read(settings, "spark.tshell.timeLimit", 0, "a time such as 30s or 5m, or 0", duration),
  };
}
