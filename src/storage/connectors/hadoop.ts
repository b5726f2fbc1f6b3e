// Any of Hadoop's input and output formats, run in the JVM.
import { askJvm, Conversation } from "../jvm/conversation";
import type { HadoopRequest, StorePart } from "../specs";
import type { Connector } from "./connector";

interface Split extends StorePart {
  split: Uint8Array;
}

export const hadoopConnector: Connector<HadoopRequest, Split> = {
  plan: ({ subject, settings, isNewApi }, minPartitions) =>
    askJvm(`read ${subject}`, "splits", settings, isNewApi, minPartitions),

  async *read({ subject, settings, isNewApi }, { split }, partition, report) {
    using conversation = await Conversation.open(`read ${subject}`);
    const args = [isNewApi, split, partition];
    const unknownWritables = yield* conversation.stream<unknown[], string[]>("records", settings, args, true);
    for (const name of unknownWritables) {
      const message = `${subject} holds ${name}, a Writable that tshell does not know`;
      report({ kind: "unknown-writable", subject: name, path: subject, message, remedy: "Its raw bytes are given" });
    }
  },

  beginSave: ({ subject, settings, isNewApi }) => askJvm(`write ${subject}`, "beginJob", settings, isNewApi),

  async openWriter({ subject, settings, isNewApi }, partition, attempt) {
    const conversation = await Conversation.open(`write ${subject}`);
    await conversation.call("beginTask", settings, isNewApi, partition, attempt).catch((error: unknown) => {
      conversation.hangUp();
      throw error;
    });
    return {
      write: (records) => conversation.call("write", null, records),
      async close(complete) {
        try {
          if (complete) await conversation.call("finish", null);
        } finally {
          conversation.hangUp();
        }
      },
    };
  },

  endSave: ({ subject, settings, isNewApi }, succeeded) =>
    askJvm(`write ${subject}`, "endJob", settings, isNewApi, succeeded),
};
