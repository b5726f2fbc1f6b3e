// Any of Hadoop's input and output formats, run in the JVM.
import { classFor } from "../formats/sequence/writables";
import { askJvm, Conversation } from "../jvm/conversation";
import type { HadoopRequest, StorePart } from "../portable/stores";
import { noType, storedKind } from "../portable/tables/data-types";
import type { Connector } from "./connector";

interface Split extends StorePart {
  split: Uint8Array;
}

/** The Writables that fit the keys and the values. Where none does, only a format that needs one fails. */
function inferredClasses({ recordType }: HadoopRequest): Record<string, string> {
  const found: Record<string, string> = {};
  for (const [side, field] of recordType ? Object.entries({ key: "_1", value: "_2" }) : []) {
    const what = `the ${side}`;
    try {
      found[`tshell.${side}.class`] = classFor(storedKind(recordType?.fields?.get(field) ?? noType(), what), what);
    } catch (error) {
      found[`tshell.${side}.unfit`] = (error as Error).message;
    }
  }
  return found;
}

export const hadoopConnector: Connector<HadoopRequest, Split> = {
  plan: ({ subject, settings, isNewApi }, minPartitions) =>
    askJvm(`read ${subject}`, "splits", settings, isNewApi, minPartitions),

  async *read({ subject, settings, isNewApi }, { split }, partition, report) {
    using conversation = await Conversation.open(`read ${subject}`);
    const args = [isNewApi, split, partition];
    const unknownWritables = yield* conversation.stream<unknown[], string[]>("records", settings, args, true);
    for (const className of unknownWritables) report({ kind: "unknown-writable", className, path: subject });
  },

  beginSave: ({ subject, settings, isNewApi }) => askJvm(`write ${subject}`, "beginJob", settings, isNewApi),

  async openWriter(request, partition, attempt) {
    const { subject, isNewApi } = request;
    const settings = { ...request.settings, ...inferredClasses(request) };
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
