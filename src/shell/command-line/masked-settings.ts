// Settings as they may be shown.
import { withoutSecrets } from "../../storage/portable/secrets";

/** Spark's own pattern, and a little more. */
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
      return true; // With a pattern that cannot be read, nothing is shown.
    }
  };
  return Object.entries(settings)
    .sort()
    .map(([key, value]) => [key, isSecret(key) || isSecret(value) ? MASK : withoutSecrets(value)]);
}
