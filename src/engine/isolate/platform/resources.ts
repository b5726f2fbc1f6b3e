// Names for what the back end holds on the driver's behalf, and the leases that keep it there.
import type { Resource } from "../../protocol/services";
import { bridge, outside } from "./bridge";

let lastKey = 0;

/** Numbers nodes, shuffles and blobs. It never starts again, so nothing of a stopped context can be mistaken. */
export const newKey = (): number => ++lastKey;

/** The back end keeps the resource for as long as the returned object is reachable. */
export const lease = (resource: Resource): object => outside(() => bridge.lease(resource));
