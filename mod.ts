export { InputError } from "./lib/radar/checks.ts";
export { VERSION } from "./lib/radar/version.ts";
