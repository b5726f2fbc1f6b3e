import { services } from "../../engine/isolate/platform/bridge";
import type { ShellServices } from "../protocol";

export const shell = services as unknown as ShellServices;
