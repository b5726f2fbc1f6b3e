// `hdfs://`, and any other scheme that has a file system on the JVM's class path.
import { changed } from "../errors";
import { askJvm, Conversation } from "../jvm/conversation";
import { access } from "../remote/access";
import { openRanges } from "../remote/ranges";
import type { InputFile } from "../portable/source";
import { childOf, type RemoteFileSystem } from "./addresses";
import { byName, type FileStatus } from "./file-system";
import { stagingByRename } from "./renaming";

type Described = Omit<FileStatus, "path">;

const ask = <T = void>(action: string, name: string, ...args: unknown[]): Promise<T> =>
  askJvm<T>(action, name, access.settings.hadoop, ...args);

async function* readRange({ path, version }: InputFile, start: number, end: number): AsyncGenerator<Uint8Array> {
  using conversation = await Conversation.open(`read ${path}`);
  if (!(yield* conversation.stream<Uint8Array, boolean>("read", access.settings.hadoop, [path, start, end, version]))) {
    throw changed(path);
  }
}

const rename = (from: string, to: string): Promise<void> => ask(`rename ${from} to ${to}`, "rename", from, to);

export const hadoopFileSystem: RemoteFileSystem = {
  async stat(path) {
    const status = await ask<Described | null>(`read ${path}`, "stat", path);
    return status ? { ...status, path, mayChange: true } : undefined;
  },

  async list(directory) {
    using conversation = await Conversation.open(`list ${directory}`);
    const entries = await Array.fromAsync(conversation.stream<Described>("list", access.settings.hadoop, [directory]));
    return entries
      .map((status) => ({ ...status, path: childOf(directory, status.name), mayChange: true }))
      .sort(byName);
  },

  open: async (file, start, end) => openRanges(file, start, end, async (from, to) => readRange(file, from, to)),

  async create(path) {
    const conversation = await Conversation.open(`write ${path}`);
    const abandon = async (): Promise<void> => conversation.hangUp();
    await conversation
      .call("create", access.settings.hadoop, path)
      .catch((error: unknown) => abandon().then(() => Promise.reject(error)));
    return {
      write: (bytes) => conversation.call("write", null, bytes),
      close: () => conversation.call("finish", null).finally(abandon),
      abandon,
    };
  },

  makeDirectory: (path) => ask(`make the directory ${path}`, "makeDirectory", path),
  delete: (path) => ask(`delete ${path}`, "delete", path),
  staging: async (output) => stagingByRename(hadoopFileSystem, rename, output),
};
