// S3 has no rename. Tasks upload to the final keys but complete nothing, and leave notes of their uploads in the hidden
// directory. The commit completes them all, so nothing is copied, and an RDD can be saved over its own input.
import { randomUUID } from "node:crypto";
import { GetObjectCommand } from "@aws-sdk/client-s3";
import { StorageError } from "../../errors";
import type { Output } from "../../portable/output";
import { stoppedBy } from "../../remote/access";
import { inParallel } from "../../remote/parallel";
import { childOf } from "../addresses";
import type { NewFile, Staging } from "../file-system";
import { locate } from "./bucket";
import { deleteKeys } from "./deleting";
import { keysUnder, objectsUnder, type Page, prefixOf, put } from "./objects";
import { AT_ONCE, call } from "./requests";
import { abortUpload, beginUpload, completeUpload, fillUpload, type Upload } from "./uploads";

/** An object of this name is in a directory for as long as that may hold both old and new parts. */
export const OVERWRITING = "_OVERWRITING";

export const halfOverwritten = (directory: string): StorageError =>
  new StorageError(
    `${directory} may hold both old and new parts, since an overwrite of it has not finished; ` +
      `save it again, or delete its ${OVERWRITING} to read it as it is`,
  );

const keyOf = (address: string): string => locate(address).key;

async function readNotes(staging: string, keys: string[]): Promise<Upload[]> {
  const { bucket } = locate(staging);
  const texts = await inParallel(keys, AT_ONCE, (Key) =>
    call("read", staging, async (client, how) => {
      const { Body } = await client.send(new GetObjectCommand({ ...bucket.named, Key }), how);
      return Body?.transformToString();
    }),
  );
  return texts.map((text) => JSON.parse(text ?? "") as Upload);
}

const begunNote = (staging: string, { mark }: Upload): string => `${staging}/${mark}.begun`;

async function createPart({ path, staging, options }: Output, name: string): Promise<NewFile> {
  const upload = await beginUpload(options.single ? path : childOf(path, name));
  await put(begunNote(staging, upload), JSON.stringify(upload)).catch(async (error: unknown) => {
    await stoppedBy(undefined, () => abortUpload(upload));
    throw error;
  });
  const { write, finish } = fillUpload(upload);
  return {
    write,
    close: () => finish().then(() => put(`${staging}/${name}.ready`, JSON.stringify(upload))),
    // The answer to its last note may have been lost, so only the end of the whole save says what is to go.
    abandon: async () => {},
  };
}

async function commitNew(path: string, uploads: Upload[]): Promise<void> {
  try {
    await inParallel(uploads, AT_ONCE, completeUpload);
    await put(childOf(path, "_SUCCESS"), "");
  } catch (error) {
    const keys = [childOf(path, "_SUCCESS"), ...uploads.map((upload) => upload.path)].map(keyOf);
    await deleteKeys(path, keys).catch(() => {});
    throw error;
  }
}

/** An overwrite that failed after it had begun to replace the old data, which only its uploads can now make whole. */
class HalfDone extends StorageError {}

async function commitOver({ path, staging }: Output, uploads: Upload[], isObject: boolean): Promise<void> {
  const [success, mark] = ["_SUCCESS", OVERWRITING].map((name) => childOf(path, name));
  const before = await objectsUnder(path);
  const had = (address: string): boolean => before.some(({ Key }) => Key === keyOf(address));
  const notData = [keyOf(success), keyOf(mark), prefixOf(keyOf(path))];
  const dataIn = (objects: Page["objects"]): string[] =>
    objects.flatMap(({ Key, ETag }) => (notData.includes(Key) ? [] : [`${Key} ${ETag}`])).sort();

  /** Puts the two marks back as they were, if none of the data has been replaced. */
  async function undo(): Promise<boolean> {
    if (isObject || dataIn(await objectsUnder(path)).join() !== dataIn(before).join()) return false;
    if (had(success)) await put(success, "");
    if (!had(mark)) await deleteKeys(path, [keyOf(mark)]);
    return true;
  }

  const kept = new Set([...notData, ...uploads.map((upload) => keyOf(upload.path))]);
  const old = before.map(({ Key }) => Key).filter((key) => !kept.has(key));
  if (isObject) await deleteKeys(path, [keyOf(path)]);
  try {
    await put(mark, "");
    await deleteKeys(path, [keyOf(success)]);
    await inParallel(uploads, AT_ONCE, completeUpload);
    await deleteKeys(path, old);
    await deleteKeys(path, [keyOf(mark)]);
  } catch (error) {
    if (await undo().catch(() => false)) throw error;
    throw new HalfDone(
      `${(error as Error).message}. ${halfOverwritten(path).message}. ` +
        `The uploads of the new parts are kept, and ${staging} lists them`,
    );
  }
  await put(success, "");
}

/** Completing the upload replaces an object at a stroke. A directory goes first, since some stores cannot hold both. */
async function commitSingle({ path, staging }: Output, upload: Upload, replacesDirectory: boolean): Promise<void> {
  if (!replacesDirectory) return completeUpload(upload);
  const mark = childOf(path, OVERWRITING);
  await put(mark, "");
  try {
    const old = (await keysUnder(path)).filter((key) => key !== keyOf(mark) && key !== prefixOf(keyOf(path)));
    await deleteKeys(path, old.reverse());
    await deleteKeys(path, [keyOf(mark), prefixOf(keyOf(path))]);
    await completeUpload(upload);
  } catch (error) {
    throw new HalfDone(`${(error as Error).message}. The upload of the new ${path} is kept, and ${staging} lists it`);
  }
}

export function s3Staging(output: Output, isObject: (path: string) => Promise<boolean>): Staging {
  const { path, staging } = output;
  const notes = async (ending: string): Promise<string[]> =>
    (await keysUnder(staging)).filter((key) => key.endsWith(ending));
  let completed = new Set<string>();
  let keepsUploads = false;

  return {
    // Finds out, before anything is computed, whether the bucket allows what the commit will need.
    async begin(replaces) {
      const deletes = replaces && !(output.options.single && (await isObject(path)));
      if (deletes) await deleteKeys(path, [keyOf(childOf(path, `.${randomUUID()}`))]);
      await put(`${staging}/_STARTED`, "");
    },

    createPart: (name) => createPart(output, name),

    async commit(replaces) {
      const uploads = await readNotes(staging, await notes(".ready"));
      try {
        if (output.options.single) await commitSingle(output, uploads[0], replaces && !(await isObject(path)));
        else await (replaces ? commitOver(output, uploads, await isObject(path)) : commitNew(path, uploads));
      } catch (error) {
        keepsUploads = error instanceof HalfDone;
        throw error;
      }
      completed = new Set(uploads.map((upload) => keyOf(begunNote(staging, upload))));
    },

    async discard() {
      if (keepsUploads) return;
      const open = (await notes(".begun")).filter((key) => !completed.has(key));
      await inParallel(await readNotes(staging, open), AT_ONCE, abortUpload);
      await deleteKeys(staging, (await keysUnder(staging)).reverse());
    },
  };
}
