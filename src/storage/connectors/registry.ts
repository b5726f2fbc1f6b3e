// Each connector is loaded when it is first used.
import { NotAllowed } from "../errors";
import { confinement } from "../file-systems/confinement";
import type { StoreRequest } from "../portable/stores";
import type { Connector } from "./connector";

const CONNECTORS: Record<StoreRequest["store"], () => Promise<Connector>> = {
  cassandra: async () => (await import("./cassandra/connector")).cassandraConnector,
  hadoop: async () => (await import("./hadoop")).hadoopConnector,
};

export async function connectorOf({ store }: StoreRequest): Promise<Connector> {
  if (confinement()) {
    throw new NotAllowed("a remote store, or a format that needs the JVM, is not allowed under --restricted");
  }
  return CONNECTORS[store]();
}
