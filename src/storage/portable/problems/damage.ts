// Why a file cannot be read, as data and then as a sentence.

export interface Damage {
  kind: keyof typeof SENTENCES;
  path: string;
  /** Where it is, if that is known. */
  offset?: number;
  line?: number;
  /** The words that complete the kind's sentence. */
  detail: string;
}

type Fields = Omit<Damage, "kind">;

const at = (offset: number | undefined): string => (offset === undefined ? "" : ` at offset ${offset}`);

const SENTENCES = {
  "cut-short": ({ path, offset, detail }: Fields): string => `${path} is cut short${at(offset)}: ${detail}`,
  corrupt: ({ path, offset, detail }: Fields): string => `${path} is damaged${at(offset)}: ${detail}`,
  /** A text breaks its format's grammar. */
  malformed: ({ path, line, detail }: Fields): string => `${path}${line ? ` line ${line}` : ""}: ${detail}`,
  unsupported: ({ path, detail }: Fields): string => `${path} cannot be read: ${detail}`,
  /** It may be a sound file of its own kind. */
  "other-format": ({ path, detail }: Fields): string => `${path} is not ${detail}`,
  /** It is of a kind that tshell can only name. */
  foreign: ({ path, detail }: Fields): string => `${path} is ${detail}`,
  /** Anything else that is true of the file, such as that it is encrypted or past a limit. */
  refused: ({ path, offset, detail }: Fields): string => `${path} ${detail}${at(offset)}`,
};

export const describeDamage = (damage: Damage): string => SENTENCES[damage.kind](damage);
