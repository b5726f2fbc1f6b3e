// The settings with their secrets masked, for display.
import { withoutSecrets } from "../../storage/portable/secrets";

/** Spark's default for `spark.redaction.regex`, with some more words. */
const SECRET =
  /secret|password|passwd|token|credential|(access|account|api|private)[._-]?key|[._-](key|pwd|pass|sas)$/i;
const MASK = "*********(redacted)";

export function masked(settings: Record<string, string>): [key: string, value: string][] {
  const isSecret = (text: string): boolean => {
    try {
      return (
        SECRET.test(text) || new RegExp(settings["spark.redaction.regex"]?.replace("(?i)", "") ?? "$.", "i").test(text)
      );
    } catch {
      return true; // If the user's pattern is invalid, every value is masked.
    }
  };
  return Object.entries(settings)
    .sort()
    .map(([key, value]) => [key, isSecret(key) || isSecret(value) ? MASK : withoutSecrets(value)]);
}
