// Data must not be able to drive the terminal, so its control characters are shown as escapes.

/** Keeps line ends and tabs. */
export function escapeControls(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0").toUpperCase()}`,
  );
}

/** Also escapes line ends, tabs and the marks that change the direction of text. */
export const oneLine = (text: string): string =>
  escapeControls(text)
    .replaceAll("\n", "\\n")
    .replaceAll("\t", "\\t")
    .replace(/[\u2028-\u202e\u2066-\u2069]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`);
