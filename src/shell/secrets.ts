// Settings as they may be shown.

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
    .map(([key, value]) => [key, isSecret(key) || isSecret(value) ? MASK : withoutLogins(value)]);
}

/** Takes the password out of any address in a text. */
export const withoutLogins = (text: string): string => text.replace(/(:\/\/[^\s/:@]*:)[^\s@]*@/g, "$1*********@");
