// Variables and dimensions in an HDF5 group, laid out as netCDF-4 and xarray expect them.

import type { Dataset, Group } from "h5wasm/node";

/** The values of a variable. */
export type Values = Float64Array | Float32Array | Int32Array | string[];

/** What a variable means. A unit of "time" is Unix seconds, "text" is not a number, and "" is not known. */
export interface Meaning {
  readonly name: string;
  readonly unit: string;
  readonly about: string;
}

function describe(dataset: Dataset, { unit, about }: Meaning): Dataset {
  dataset.create_attribute("long_name", about);
  // Whole microseconds are what a recording holds, and they decode without rounding.
  if (unit === "time") dataset.create_attribute("units", "microseconds since 1970-01-01T00:00:00Z");
  else if (unit && unit !== "text") dataset.create_attribute("units", unit);
  return dataset;
}

function create(group: Group, meaning: Meaning, values: Values, shape: number[]): Dataset {
  const { name, unit } = meaning;
  const data = unit === "time"
    ? BigInt64Array.from(values as Float64Array, (timeS) => BigInt(Math.round(timeS * 1e6)))
    : values;
  // The netCDF library cannot copy an empty column of strings of any length.
  const dtype = unit !== "text" ? undefined : values.length ? "S" : "S1";
  return describe(group.create_dataset({ name, data, shape, dtype }), meaning);
}

/** Names the dimensions of a variable, which must be in its group. */
export function along(dataset: Dataset, dimensions: readonly string[]): void {
  dimensions.forEach((name, i) => {
    dataset.attach_scale(i, dataset.path.replace(/[^/]+$/, name));
    dataset.set_dimension_label(i, name);
  });
}

/** Adds a dimension with its coordinates. */
export function addDimension(group: Group, meaning: Meaning, values: Values): void {
  create(group, meaning, values, [values.length]).make_scale(meaning.name);
}

/** Adds a variable whose values are all at hand. */
export function addVariable(group: Group, meaning: Meaning, values: Values, sizes: Record<string, number>): void {
  along(create(group, meaning, values, Object.values(sizes)), Object.keys(sizes));
}

/** A variable of 32-bit floats that grows along its first dimension. */
export class Growing {
  readonly dataset: Dataset;
  #rows = 0;

  /** `row` is the shape of one row. Adding `chunkRows` rows at a time is quickest. */
  constructor(group: Group, meaning: Meaning, readonly row: readonly number[], chunkRows: number) {
    const layout = { shape: [0, ...row], maxshape: [null, ...row], chunks: [Math.max(1, chunkRows), ...row] };
    this.dataset = describe(group.create_dataset({ name: meaning.name, data: new Float32Array(), ...layout }), meaning);
  }

  add(values: Float32Array): void {
    const first = this.#rows;
    this.#rows += values.length / this.row.reduce((product, size) => product * size);
    this.dataset.resize([this.#rows, ...this.row]);
    this.dataset.write_slice([[first, this.#rows]], values);
  }
}
