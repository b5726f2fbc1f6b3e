// Which region a bucket's requests are signed for, and where they go.
import { BoundedMap } from "../../portable/bounded-map";
import { flagIn } from "../../remote/access";
import type { Settings } from "./bucket";

export interface Place {
  endpoint?: string;
  region?: string;
  /** The region to start with if neither `region` nor AWS's own settings give one. The store says if it is wrong. */
  fallback: string;
}

/** As in `s3.eu-west-1.…`, `s3-eu-west-1.…`, `s3.dualstack.us-gov-east-1.…` and `s3express-usw2-az1.us-west-2.…`. */
const REGION_IN_HOST = /(?:^|\.)s3(?:-|[\w-]*\.(?:dualstack\.)?)([a-z]{2,4}(?:-[a-z]+)+-\d+)\./;

const AWS_HOST = /\.amazonaws\.com(\.cn)?$/;

/** It stands for all of AWS, so a bucket that turns out to be in another region is reached at that region's host. */
const GLOBAL_HOST = "s3.amazonaws.com";

/** What stores have said about where their buckets are. */
const learnt = new BoundedMap<string, string>(1024);

const keyOf = (bucket: string, settings: Settings): string =>
  JSON.stringify([bucket, settings["fs.s3a.endpoint"], settings["fs.s3a.endpoint.region"]]);

export function learnRegion(bucket: string, settings: Settings, region: string): void {
  learnt.set(keyOf(bucket, settings), region);
}

export function placeOf(bucket: string, settings: Settings): Place {
  const given = settings["fs.s3a.endpoint"]?.trim();
  const protocol = flagIn(settings, "fs.s3a.connection.ssl.enabled") === false ? "http" : "https";
  const endpoint = given && (given.includes("://") ? given : `${protocol}://${given}`);
  const host = URL.parse(endpoint ?? "")?.hostname ?? "";
  const named = REGION_IN_HOST.exec(host)?.[1];
  const found = learnt.get(keyOf(bucket, settings));
  return {
    endpoint: found && host === GLOBAL_HOST ? endpoint?.replace(host, `s3.${found}.amazonaws.com`) : endpoint,
    // The name of another store's host is only a hint, which AWS_REGION outranks.
    region: found ?? settings["fs.s3a.endpoint.region"] ?? (AWS_HOST.test(host) ? named : undefined),
    fallback: named ?? "us-east-1",
  };
}
