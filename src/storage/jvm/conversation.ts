// A connection to Hadoop's client in the JVM. It carries one request at a time, so each task has its own.
import { connect, type Socket } from "node:net";
import { StorageError } from "../errors";
import { access, type JvmAddress, unlessStopped } from "../remote/access";
import { MessageReader, toMessage } from "./wire";

const idle: Conversation[] = [];
const MOST_IDLE = 4;

function remedyFor(complaint: string): string {
  if (/^.*RPC response (has a length|exceeds)/.test(complaint)) {
    return "; is that a web port? A NameNode's own is often 8020";
  }
  if (/Incomplete HDFS URI/.test(complaint)) return "; name one, or set HADOOP_CONF_DIR to your cluster's settings";
  return "";
}

export class Conversation {
  readonly #socket: Socket;
  readonly #reader: MessageReader;
  /** What follows "cannot" in an error. */
  #action = "";
  #isAtRest = true;

  private constructor({ port, secret }: JvmAddress) {
    this.#socket = connect({ host: "127.0.0.1", port, noDelay: true }).on("error", () => {});
    this.#socket.write(toMessage([secret]));
    this.#reader = new MessageReader(this.#socket);
  }

  /** An idle one, if there is one. */
  static async open(action: string): Promise<Conversation> {
    let conversation;
    while ((conversation = idle.pop()) && conversation.#socket.readyState !== "open");
    conversation ??= new Conversation(
      await unlessStopped(
        access.jvm().catch((error: Error) => Promise.reject(new StorageError(`cannot ${action}: ${error.message}`))),
      ),
    );
    conversation.#action = action;
    conversation.#socket.ref();
    return conversation;
  }

  /** Yields the items of the answer, and returns its result. `settings` are Hadoop's. */
  async *stream<Item, Result = void>(
    name: string,
    settings: object | null,
    args: unknown[],
    copies = false,
  ): AsyncGenerator<Item, Result> {
    const message = toMessage([name, settings, ...args]);
    this.#isAtRest = false;
    this.#socket.write(message);
    for (;;) {
      const [kind, value] = (await unlessStopped(this.#reader.next(copies).catch(() => undefined))) ?? [];
      if (kind === undefined) throw new Error(`cannot ${this.#action}: the JVM has died; the next try starts another`);
      if (kind === "error") throw new StorageError(`cannot ${this.#action}: ${value}${remedyFor(String(value))}`);
      if (kind === "item") yield value as Item;
      else {
        this.#isAtRest = true;
        return value as Result;
      }
    }
  }

  async call<Result = void>(name: string, settings: object | null, ...args: unknown[]): Promise<Result> {
    return (await this.stream<never, Result>(name, settings, args, true).next()).value;
  }

  /** Hanging up stops what the JVM is sending, and gives up what it is writing. */
  hangUp(): void {
    this.#socket.destroy();
  }

  [Symbol.dispose](): void {
    if (!this.#isAtRest || idle.length >= MOST_IDLE) return this.hangUp();
    this.#socket.unref();
    idle.push(this);
  }
}

/** One request, which has a result and no items. */
export async function askJvm<Result = void>(
  action: string,
  name: string,
  settings: object,
  ...args: unknown[]
): Promise<Result> {
  using conversation = await Conversation.open(action);
  return await conversation.call<Result>(name, settings, ...args);
}
