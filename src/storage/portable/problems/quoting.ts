// How a message shows a piece of the input.

/** The start of a long text. */
export const shortened = (text: string): string => (text.length > 40 ? `${text.slice(0, 40)}…` : text);

export const quoted = (text: string): string => JSON.stringify(shortened(text));
