// An empty home folder for child processes, so that nothing is installed or cached in the user's own.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { stripVTControlCharacters } from "node:util";

export const ROOT = join(import.meta.dirname!, "..", "..");

const text = (bytes: Uint8Array) => stripVTControlCharacters(new TextDecoder().decode(bytes));

/** The package downloads of Deno and npm are shared, so that no package is fetched twice. */
function denoDir(): string {
  return JSON.parse(text(new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout)).denoDir;
}

export class Home implements Disposable {
  readonly path: string = Deno.realPathSync(Deno.makeTempDirSync());
  readonly env: Record<string, string>;

  constructor() {
    const own =
      /^(NO_COLOR|FORCE_COLOR|XDG_|JUPYTER|IPYTHON|FMCW_|GIT_|DENO_INSTALL_ROOT|INIT_CWD|npm_config_(local_)?prefix)/;
    const kept = Object.entries(Deno.env.toObject()).filter(([name]) => !own.test(name));
    const real = Deno.env.get("HOME") ?? "";
    // Packages come from the user's own registry.
    if (existsSync(join(real, ".npmrc"))) Deno.symlinkSync(join(real, ".npmrc"), join(this.path, ".npmrc"));
    this.env = {
      npm_config_cache: join(real, ".npm"),
      ...Object.fromEntries(kept),
      HOME: this.path,
      DENO_DIR: denoDir(),
      PATH: [dirname(Deno.execPath()), Deno.env.get("PATH")].join(delimiter),
    };
  }

  /** Makes a folder in it. */
  folder(name: string): string {
    Deno.mkdirSync(join(this.path, name), { recursive: true });
    return join(this.path, name);
  }

  command(program: string, args: string[], cwd: string): Deno.Command {
    return new Deno.Command(program, { args, cwd, env: this.env, clearEnv: true, stdin: "null", stdout: "piped" });
  }

  async attempt(program: string, args: string[], cwd: string): Promise<{ code: number; out: string; err: string }> {
    const { code, stdout, stderr } = await this.command(program, args, cwd).output();
    return { code, out: text(stdout), err: text(stderr) };
  }

  /** Runs a program that must succeed, and returns what it printed. */
  async run(program: string, args: string[], cwd: string): Promise<string> {
    const { code, out, err } = await this.attempt(program, args, cwd);
    assert.equal(code, 0, `${program} ${args.join(" ")} failed:\n${err}`);
    return out;
  }

  [Symbol.dispose](): void {
    Deno.removeSync(this.path, { recursive: true });
  }
}
