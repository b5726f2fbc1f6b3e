// Staging where a rename is cheap: tasks fill a hidden directory beside the target, which then takes its name.
// For a single file, the directory's one part does.
import { randomUUID } from "node:crypto";
import { StorageError } from "../errors";
import type { Output } from "../portable/output";
import { withoutSecrets } from "../portable/secrets";
import type { FileSystem, Staging } from "./file-system";

type Renamer = Pick<FileSystem, "create" | "stat" | "list" | "makeDirectory" | "delete">;

const succeeds = (work: Promise<void>): Promise<boolean> =>
  work.then(
    () => true,
    () => false,
  );

export function stagingByRename(
  fileSystem: Renamer,
  rename: (from: string, to: string) => Promise<void>,
  { path, staging, options }: Output,
): Staging {
  // A root has nothing beside it, and cannot be renamed.
  if (/^[^/]+:\/\/[^/]*\/?$/.test(path)) {
    throw new StorageError(`${withoutSecrets(path)} is a whole file system; save to a directory in it`);
  }
  return {
    begin: () => fileSystem.makeDirectory(staging),

    // On a cluster two attempts may run at once, so each has a file of its own until it is whole.
    async createPart(name) {
      const attempt = `${staging}/.${name}.${randomUUID().slice(0, 8)}`;
      const part = `${staging}/${name}`;
      const file = await fileSystem.create(attempt);
      return {
        write: (bytes) => file.write(bytes),
        abandon: () => file.abandon(),
        async close() {
          await file.close();
          await rename(attempt, part).catch(() => fileSystem.delete(part).then(() => rename(attempt, part)));
        },
      };
    },

    async commit(replaces) {
      for (const entry of await fileSystem.list(staging)) {
        if (entry.name.startsWith(".")) await fileSystem.delete(entry.path);
      }
      if (!options.single) await (await fileSystem.create(`${staging}/_SUCCESS`)).close();
      const result = options.single ? (await fileSystem.list(staging))[0].path : staging;
      if (!replaces) return rename(result, path);
      // Where a rename can put one file in the place of another, the path is never without one.
      if (options.single && (await fileSystem.stat(path))?.kind === "file" && (await succeeds(rename(result, path)))) {
        return;
      }
      const old = staging.replace(/unfinished(?=-\w+$)/, "replaced");
      await rename(path, old);
      await rename(result, path).catch(async (error: unknown) => {
        await rename(old, path);
        throw error;
      });
      await fileSystem.delete(old);
    },

    discard: () => fileSystem.delete(staging),
  };
}
