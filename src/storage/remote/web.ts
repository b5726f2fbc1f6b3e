// HTTP requests, for the file systems that speak it.
import type { IncomingMessage } from "node:http";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { StorageError } from "../errors";
import { Busy, patience, promptly } from "./retries";

/** Whether an HTTP status says that the server may yet recover. */
export const isPassing = (status: number): boolean => [408, 429, 500, 502, 503, 504].includes(status);

/** The time on the server's own clock, which may differ from ours. */
export const serverTime = (headers: Headers): number => Date.parse(headers.get("date") ?? "") || Date.now();

/** `Retry-After`, which is a number of seconds or a date, in milliseconds from now. */
export function pauseAskedIn(headers: Headers): number {
  const asked = headers.get("retry-after") ?? "";
  const pause = /^[\d.]+$/.test(asked) ? Number(asked) * 1000 : Date.parse(asked) - serverTime(headers);
  return pause > 0 ? pause : 0;
}

export async function request(url: URL | string, init: RequestInit): Promise<Response> {
  const headers = { "accept-encoding": "identity", "user-agent": "tshell", ...init.headers };
  return promptly(fetch(url, { ...init, headers }));
}

/** What a request sends. It can be read again for each attempt. */
export interface Payload {
  length: number;
  blocks(): Iterable<Uint8Array>;
}

/** Not by `fetch`, which takes the `100 Continue` that a DataNode sends unasked for a fault. */
export async function upload(url: string, method: string, body: Payload, signal: AbortSignal): Promise<Response> {
  const { request: send } = await (url.startsWith("https:") ? import("node:https") : import("node:http"));
  const headers = { "content-type": "application/octet-stream", "content-length": body.length };
  const answered = new Promise<IncomingMessage>((resolve, reject) => {
    const outgoing = send(url, { method, headers, signal }, resolve).on("error", reject);
    Readable.from(body.blocks()).on("error", reject).pipe(outgoing);
  });
  const answer = await promptly(answered, patience() * (1 + body.length / 2 ** 20));
  return new Response((await promptly(text(answer))) || null, {
    status: answer.statusCode,
    statusText: answer.statusMessage,
    headers: answer.headers as Record<string, string>,
  });
}

/** A server's last word. */
export class Refusal extends StorageError {
  readonly status: number;

  constructor(message: string, status: number) {
    super(message);
    this.status = status;
  }
}

/** An error that is tried again if the status says that the server may yet recover. */
export function refusal(
  action: string,
  { status, statusText, headers }: Response,
  detail = `${status} ${statusText}`,
): Error {
  return isPassing(status)
    ? new Busy(`the server says ${detail}`, pauseAskedIn(headers))
    : new Refusal(`cannot ${action}: ${detail}`, status);
}
