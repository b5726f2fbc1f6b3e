import type { CassandraRequest } from "../../portable/stores";
import type { Connector } from "../connector";
import { plan, read, type Scan } from "./reading";
import { beginSave, openWriter } from "./writing";

export const cassandraConnector: Connector<CassandraRequest, Scan> = { plan, read, beginSave, openWriter };
