// The one grammar of sizes, for Spark's settings and Hadoop's alike. It is free of Node, so isolates use it too.

const SIZE = /^(-?\d+(?:\.\d+)?)\s*(?:([kmgtp])i?b?|(b))?$/;

/**
 * The bytes in `512m`, `4 GiB`, `1.5gb` or `-1`. A bare number is in `unit`. NaN if the text is no size.
 * The result may be negative or a fraction: each setting decides whether it allows those.
 */
export function parseSize(text: string, unit = "b"): number {
  const match = SIZE.exec(text.trim().toLowerCase());
  return match ? Number(match[1]) * 1024 ** "bkmgtp".indexOf(match[2] ?? match[3] ?? unit) : NaN;
}
