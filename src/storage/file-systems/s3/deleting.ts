// Deletes objects a thousand at a time, or one by one where a store cannot do that.
import { DeleteObjectCommand, DeleteObjectsCommand } from "@aws-sdk/client-s3";
import { flagIn } from "../../remote/access";
import { inParallel } from "../../remote/parallel";
import { Attempts } from "../../remote/retries";
import { locate } from "./bucket";
import { md5Of } from "./objects";
import { AT_ONCE, call, describeCode, isPassingCode, S3Error } from "./requests";

const MOST_DELETED = 1000;

/** The SDK gives this request a CRC32, but many stores know only the MD5 that S3 first asked for. */
function withMd5(command: DeleteObjectsCommand): DeleteObjectsCommand {
  command.middlewareStack.add(
    (next) => (args) => {
      const { headers, body } = args.request as { headers: Record<string, string>; body: string };
      for (const name of Object.keys(headers)) if (/^x-amz-(sdk-)?checksum-/.test(name)) delete headers[name];
      headers["content-md5"] = md5Of(body);
      return next(args);
    },
    { step: "build", priority: "low" },
  );
  return command;
}

/** An answer of 200 may list keys that were not deleted, and those are asked for again. */
async function deleteTogether(address: string, keys: string[]): Promise<void> {
  const { bucket } = locate(address);
  const attempts = new Attempts(`delete ${address}`);
  for (let left = keys; ;) {
    const query = { ...bucket.named, Delete: { Objects: left.map((Key) => ({ Key })), Quiet: true } };
    const { Errors = [] } = await call("delete", address, (client, how) => {
      const command = new DeleteObjectsCommand(query);
      return client.send(bucket.isDirectoryBucket ? command : withMd5(command), how);
    });
    const failed = Errors.filter(({ Code }) => Code !== "NoSuchKey");
    if (failed.length === 0) return;
    const final = failed.find(({ Code }) => !isPassingCode(Code));
    if (final) {
      throw new S3Error(
        `delete ${address}`,
        `${describeCode(final.Code, final.Message)} for ${final.Key}`,
        final.Code ?? "",
      );
    }
    if (failed.length < left.length) attempts.succeeded();
    await attempts.failed(new Error(describeCode(failed[0].Code, failed[0].Message)));
    left = failed.map(({ Key }) => Key as string);
  }
}

async function deleteSingly(address: string, keys: string[]): Promise<void> {
  const { bucket } = locate(address);
  await inParallel(keys, AT_ONCE, (Key) =>
    call("delete", address, (client, how) => client.send(new DeleteObjectCommand({ ...bucket.named, Key }), how)).catch(
      (error: unknown) => {
        if (!(error instanceof S3Error && error.code === "NoSuchKey")) throw error;
      },
    ),
  );
}

/** How a store answers if it lacks the request for many keys, or if XML cannot hold one of them. */
const NOT_TOGETHER = [400, 405, 501];

/** `address` names the bucket. */
export async function deleteKeys(address: string, keys: string[]): Promise<void> {
  if (flagIn(locate(address).bucket.settings, "fs.s3a.multiobjectdelete.enable") === false) {
    return deleteSingly(address, keys);
  }
  for (let start = 0; start < keys.length; start += MOST_DELETED) {
    const batch = keys.slice(start, start + MOST_DELETED);
    await deleteTogether(address, batch).catch((error: unknown) => {
      if (error instanceof S3Error && NOT_TOGETHER.includes(error.status ?? 0)) return deleteSingly(address, batch);
      throw error;
    });
  }
}
