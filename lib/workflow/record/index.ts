export type { Station } from "../../hardware/station.ts";
