import h5wasm from "h5wasm/node";

await h5wasm.ready;

const attributesOf = ({ attrs }) => Object.fromEntries(Object.entries(attrs).map(([name, { value }]) => [name, value]));

function groupOf(group) {
  const members = group.keys().map((name) => {
    const item = group.get(name);
    if (item instanceof h5wasm.Group) return [name, groupOf(item)];
    const dimensions = item.shape.flatMap((_, i) => item.get_attached_scales(i).map((path) => path.split("/").at(-1)));
    const [units, definition, measure] = ["units", "definition", "measure"].map((key) => item.attrs[key]?.value);
    return [name, { shape: item.shape, values: item.value, dimensions, units, definition, measure }];
  });
  return { attributes: attributesOf(group), ...Object.fromEntries(members) };
}

/** All of a results.h5 as plain objects. */
export function readHdf5(dir) {
  const file = new h5wasm.File(`${dir}/results.h5`, "r");
  try {
    return groupOf(file);
  } finally {
    file.close();
  }
}

/** The rows of a table that has no quoted cells. */
export function readCsv(path) {
  const [head, ...lines] = Deno.readTextFileSync(path).trimEnd().split("\n").map((line) => line.split(","));
  return lines.map((cells) => Object.fromEntries(head.map((name, i) => [name, cells[i]])));
}

/** The bytes of every file in a folder and below it, by name. */
export function contentsOf(dir) {
  return Object.fromEntries([...Deno.readDirSync(dir)].map(({ name, isDirectory }) => {
    return [name, isDirectory ? contentsOf(`${dir}/${name}`) : Deno.readFileSync(`${dir}/${name}`)];
  }));
}
