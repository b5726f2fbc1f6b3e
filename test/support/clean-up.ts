import { afterAll } from "vitest";
import { cleanUp } from "./shell";

afterAll(cleanUp);
