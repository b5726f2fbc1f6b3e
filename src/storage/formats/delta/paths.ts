// From the URIs in a Delta log to paths.
import { refused } from "../../errors";
import { childOf } from "../../file-systems/addresses";
import { fileSystemOf } from "../../file-systems/registry";
import { unescaped } from "../../listing/partition-folders";

/** Spark writes `s3a:` where others write `s3:`. */
const storeOf = (scheme: string): string => scheme.toLowerCase().replace(/^s3[an]$/, "s3");

/** `base` is the directory that a relative URI starts from. */
export function resolve(base: string, uri: string): string {
  const [, ownScheme = "file", ownAuthority = ""] = /^([^:/]+):\/\/([^/]*)/.exec(base) ?? [];
  const [, scheme = ownScheme, authority, rest] = /^(?:([a-z][a-z\d+.-]+):(?:\/\/([^/]*))?(?=\/))?(.*)$/is.exec(
    uri,
  ) as RegExpExecArray;
  const path = unescaped(rest);
  const isOwnStore = storeOf(scheme) === storeOf(ownScheme);
  if (!isOwnStore && storeOf(scheme) === "file") {
    throw refused(base, `is not on the local disk, but its log names the local file ${path}`);
  }
  if (!/^\/|\/\/|(^|\/)\.\.?(\/|$)/.test(path)) return childOf(base, path);
  const origin = isOwnStore ? `${ownScheme}://${authority || ownAuthority}` : `${scheme}://${authority ?? ""}`;
  const whole = path.startsWith("/") ? origin + path : childOf(base, path);
  return fileSystemOf(whole).normalize(whole);
}
