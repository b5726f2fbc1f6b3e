// S3 has no rename. Tasks upload to the final keys but complete nothing, and leave notes of their uploads in the hidden
// directory. The commit completes them all, so nothing is copied, and an RDD can be saved over its own input.
import { randomUUID } from "node:crypto";
import { GetObjectCommand } from "@aws-sdk/client-s3";
import type { Output } from "../../portable/output";
import { stoppedBy } from "../../remote/access";
import { inParallel } from "../../remote/parallel";
import { childOf } from "../addresses";
import type { Staging } from "../file-system";
import { call, locate } from "./bucket";
import { deleteKeys, keysUnder, prefixOf, put } from "./objects";
import { abortUpload, beginUpload, completeUpload, fillUpload, type Upload } from "./uploads";

const AT_ONCE = 16;

async function readNotes(staging: string, keys: string[]): Promise<Upload[]> {
  const { bucket } = locate(staging);
  return inParallel(keys, AT_ONCE, (Key) =>
    call(`read ${staging}`, async (how) => {
      const { Body } = await bucket.client.send(new GetObjectCommand({ ...bucket.named, Key }), how);
      return JSON.parse((await Body?.transformToString()) ?? "") as Upload;
    }),
  );
}

export function s3Staging({ path, staging }: Output, isObject: (path: string) => Promise<boolean>): Staging {
  const notes = async (ending: string): Promise<string[]> =>
    (await keysUnder(staging)).filter((key) => key.endsWith(ending));
  const begunNote = (attempt: string): string => `${staging}/${attempt}.begun`;

  return {
    // Finds out, before anything is computed, whether the bucket can be written to.
    begin: () => put(`${staging}/_STARTED`, ""),

    async createPart(name) {
      const upload = await beginUpload(childOf(path, name));
      const attempt = randomUUID();
      await put(begunNote(attempt), JSON.stringify(upload)).catch(async (error: unknown) => {
        await stoppedBy(undefined, () => abortUpload(upload));
        throw error;
      });
      const { write, finish } = fillUpload(upload);
      return {
        write,
        close: () => finish().then(() => put(`${staging}/${name}.ready`, JSON.stringify({ ...upload, attempt }))),
        // The answer to its last note may have been lost, so only the end of the whole save says what is to go.
        abandon: async () => {},
      };
    },

    async commit(replaces) {
      const { key } = locate(path);
      const success = childOf(path, "_SUCCESS");
      const uploads = (await readNotes(staging, await notes(".ready"))) as (Upload & { attempt: string })[];
      const kept = new Set(uploads.map((upload) => locate(upload.path).key));
      const old = replaces ? (await keysUnder(path)).filter((each) => !kept.has(each) && each !== prefixOf(key)) : [];
      if (replaces) await deleteKeys(path, [locate(success).key, ...((await isObject(path)) ? [key] : [])]);
      try {
        await inParallel(uploads, AT_ONCE, completeUpload);
      } catch (error) {
        if (!replaces) await deleteKeys(path, [...kept]).catch(() => {});
        throw error;
      }
      await deleteKeys(path, [...old, ...uploads.map(({ attempt }) => locate(begunNote(attempt)).key)]);
      await put(success, "");
    },

    async discard() {
      await inParallel(await readNotes(staging, await notes(".begun")), AT_ONCE, abortUpload);
      await deleteKeys(staging, (await keysUnder(staging)).reverse());
    },
  };
}
