// HTTP requests, for the file systems that speak it.
import type { IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import { StorageError } from "../errors";
import { patience, promptly } from "./retries";

const PASSING = [408, 429, 500, 502, 503, 504];

export async function request(url: URL | string, init: RequestInit): Promise<Response> {
  const headers = { "accept-encoding": "identity", "user-agent": "tshell", ...init.headers };
  return promptly(fetch(url, { ...init, headers }));
}

/** Not by `fetch`, which takes the `100 Continue` that a DataNode sends unasked for a fault. */
export async function upload(url: string, method: string, body: Buffer, signal: AbortSignal): Promise<Response> {
  const { request: send } = await (url.startsWith("https:") ? import("node:https") : import("node:http"));
  const headers = { "content-type": "application/octet-stream", "content-length": body.length };
  const answered = new Promise<IncomingMessage>((resolve, reject) =>
    send(url, { method, headers, signal }, resolve).on("error", reject).end(body),
  );
  const answer = await promptly(answered, patience() * (1 + body.length / 2 ** 20));
  return new Response((await promptly(text(answer))) || null, {
    status: answer.statusCode,
    statusText: answer.statusMessage,
  });
}

/** An error that is tried again if the status says that the server may yet recover. */
export function refusal(action: string, { status, statusText }: Response, detail = `${status} ${statusText}`): Error {
  return PASSING.includes(status)
    ? new Error(`the server says ${detail}`)
    : new StorageError(`cannot ${action}: ${detail}`);
}
