export { checkLayout, type FileSetup, type Layout } from "./layout.ts";
