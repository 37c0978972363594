import type { Group } from "h5wasm";
import type { WindowTime } from "../../dsp/frames.ts";
import type { Column } from "./tables.ts";

const WINDOW_COLUMNS: readonly Column<WindowTime>[] = [
  { name: "window_time", unit: "time", key: "timeS" },
  { name: "window_duration_s", unit: "s", key: "durationS" },
];

/** One dataset for each column, along a dimension scale, which is how xarray and netCDF know that they belong together. */
function addTable<Row>(file: Group, dimension: string, columns: readonly Column<Row>[], rows: readonly Row[]): void {
  const shape = [rows.length];
  file.create_dataset({ name: dimension, data: Int32Array.from(rows.keys()), shape }).make_scale(dimension);
  for (const { name, unit, key } of columns) {
    const dataset = unit === "text"
      ? file.create_dataset({ name, data: rows.map((row) => String(row[key] ?? "")), shape, dtype: "S" })
      : file.create_dataset({ name, data: Float64Array.from(rows, (row) => Number(row[key] ?? NaN)), shape });
    dataset.attach_scale(0, dimension);
    if (unit !== "text") {
      dataset.create_attribute("units", unit === "time" ? "seconds since 1970-01-01T00:00:00Z" : unit);
    }
  }
}

/** Loads the HDF5 library, which takes long enough to be worth starting early. */
export async function loadHdf5(): Promise<typeof import("h5wasm").default> {
  const { default: h5wasm } = await import("h5wasm");
  await h5wasm.ready;
  return h5wasm;
}

/** The bytes of results.h5: the echoes, every window that was searched, and the run's description. */
export async function hdf5<Row>(
  columns: readonly Column<Row>[],
  echoes: readonly Row[],
  windows: readonly WindowTime[],
  runJson: string,
): Promise<Uint8Array> {
  const h5wasm = await loadHdf5();
  const { FS } = await h5wasm.ready;
  // The library has a file system of its own, in memory.
  const path = `/${crypto.randomUUID()}.h5`;
  const file = new h5wasm.File(path, "w");
  try {
    file.create_attribute("run", runJson);
    addTable(file, "echo", columns, echoes);
    addTable(file, "window", WINDOW_COLUMNS, windows);
  } finally {
    file.close();
  }
  const bytes = FS.readFile(path);
  FS.unlink(path);
  return bytes;
}
