import { checkSite, type SiteDescription } from "../radar/site.ts";
import { decodeText, parseJson } from "./files.ts";
import { InputError, messageOf } from "../radar/checks.ts";

/** Reads a site from a JSON file. */
export function readSite(path: string): SiteDescription {
  try {
    return checkSite(parseJson(decodeText(Deno.readFileSync(path))) as SiteDescription);
  } catch (error) {
    const reason = error instanceof SyntaxError
      ? `it is not JSON: ${messageOf(error)}`
      : messageOf(error).replace(/ \(os error.*/, "");
    throw new InputError(`Cannot read the site file ${path}: ${reason}`);
  }
}

/** A site that is given as itself or as the path of its file, if it is given. */
export function siteFrom(site: SiteDescription | string | undefined): SiteDescription | undefined {
  return site === undefined ? undefined : typeof site === "string" ? readSite(site) : checkSite(site);
}

/** The site in a recording's notes, if they hold one. Notes are free-form, so anything else there is passed over. */
export function siteInNotes(notes: Record<string, unknown> = {}): SiteDescription | undefined {
  try {
    return checkSite(notes.site as SiteDescription);
  } catch {
    return undefined;
  }
}
