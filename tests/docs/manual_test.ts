import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { deno, inFolder, ROOT } from "../support.ts";
import { GALLERY } from "./gallery.ts";

const PAGES = ["README.md", ...[...Deno.readDirSync(`${ROOT}docs`)].map(({ name }) => `docs/${name}`)]
  .filter((name) => name.endsWith(".md")).sort();
const read = (page) => Deno.readTextFileSync(join(ROOT, page));

Deno.test("the manual's examples pass the type check and run, and its workflows find echoes", () =>
  inFolder(async (dir) => {
    // The installation page's example needs an installed library, and runs in tests/install.
    const examples = PAGES.filter((page) => page !== "docs/install.md")
      .flatMap((page) => [...read(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code));
    examples.push(GALLERY);
    assert.ok(examples.length >= 5);
    const files = examples.map((code, i) => (Deno.writeTextFileSync(`${dir}/${i}.ts`, code), `${dir}/${i}.ts`));
    Deno.writeTextFileSync(
      `${dir}/all.ts`,
      `import { analyse } from "@fmcw/workbench";
      Deno.chdir(${JSON.stringify(dir)});
      for (const file of ${JSON.stringify(files)}) {
        const { default: workflow } = await import(file);
        if (workflow) console.log("types:", ...new Set((await analyse([], { workflow })).echoes.map((e) => e.type)));
      }`,
    );
    const checked = await deno("check", "--quiet", "--config", "deno.json", ...files);
    assert.deepEqual([checked.code, checked.err], [0, ""]);
    const { code, out, err } = await deno("run", "-RWE", "--config", "deno.json", `${dir}/all.ts`);
    assert.deepEqual([code, err], [0, ""]);
    // 130 Hz is 394 m/s, the broad echo is nearly at rest, and 375 Hz is 1136 m/s.
    assert.deepEqual(out.match(/^types:.*/gm), ["types: I II", "types: IV"]);
    assert.ok(existsSync(`${dir}/out/map.png`) && existsSync(`${dir}/figure.pdf`));
  }));

Deno.test("the manual's links lead to files and headings that exist", () => {
  const anchor = (heading) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-");
  for (const page of PAGES) {
    for (const [, file, part] of read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      assert.ok(existsSync(join(ROOT, target)), `${page} links to ${target}`);
      if (!part) continue;
      const anchors = [...read(target).matchAll(/^#+ (.*)/gm)].map(([, heading]) => anchor(heading));
      assert.ok(anchors.includes(part), `${page} links to ${target}#${part}`);
    }
  }
});

Deno.test("every public symbol has a doc comment, and every function its own signature", async () => {
  const [{ symbols }] = Object.values(JSON.parse((await deno("doc", "--json", "mod.ts")).out).nodes);
  assert.ok(symbols.some(({ name }) => name === "defineWorkflow"));
  assert.deepEqual(symbols.filter((s) => !s.declarations.some((d) => d.jsDoc?.doc)).map(({ name }) => name), []);
  const values = symbols.filter((s) => s.declarations[0].kind === "variable").map(({ name }) => name);
  assert.deepEqual(values.filter((name) => name !== name.toUpperCase()), []);
});
