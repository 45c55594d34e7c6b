import type { Embedded } from "../native";

declare const embedded: Embedded;
export = embedded;
