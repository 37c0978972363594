// results.h5, written block by block. Importing this module loads the HDF5 library, which is slow.

import h5wasm from "h5wasm/node";
import type { Block, BlockSink } from "../blocks.ts";
import { addDimension, addVariable, type Meaning, type Values } from "./variables.ts";
import { type EchoRows, Series } from "./series.ts";

type Variable = Meaning & { readonly values: Values };

/** What is known only when a run has ended. */
export interface Ending {
  readonly attributes: Readonly<Record<string, string | number>>;
  /** The columns of echoes.csv, by the field of `Echo` that each holds. */
  readonly columns: Readonly<Record<string, Variable>>;
  /** The columns of meteors.csv, if meteors were sought. */
  readonly meteors?: readonly Variable[];
  /** See inspector.ts. */
  readonly extras: readonly Uint8Array[];
  /** A block without windows, which gives the layout if there was no other. */
  readonly blank: Block;
}

/** Where a run's results.h5 goes. Disposing of it before `finish` leaves a file that must be thrown away. */
export interface Hdf5Writer extends BlockSink, Disposable {
  finish(ending: Ending): void | Promise<void>;
}

// Otherwise the library prints its errors and goes on.
(await h5wasm.ready).activate_throwing_error_handler();

/** Writes on the calling thread. The first radar's arrays go in the root, and each other one's in a group. */
export class Hdf5File implements Hdf5Writer {
  readonly #file: InstanceType<typeof h5wasm.File>;
  readonly #series: Series[] = [];
  #open = true;

  /** `path` is absolute. */
  constructor(path: string) {
    this.#file = new h5wasm.File(path, "w");
  }

  /** Adds a table along a dimension of its own, whose name goes before that of each column. */
  #addTable(name: string, about: string, columns: readonly Variable[]): void {
    const rows = columns[0].values.length;
    addDimension(this.#file, { name, unit: "1", about }, new Int32Array(rows).map((_, i) => i));
    for (const column of columns) {
      addVariable(this.#file, { ...column, name: `${name}_${column.name}` }, column.values, { [name]: rows });
    }
  }

  add(block: Block): void {
    const { series } = block;
    this.#series[series] ??= new Series(series ? this.#file.create_group(`radar_${series + 1}`) : this.#file, block);
    this.#series[series].add(block);
  }

  finish({ attributes, columns, meteors, extras, blank }: Ending): void {
    const file = this.#file;
    if (!this.#series.length) this.add(blank);
    for (const [name, value] of Object.entries({ ...attributes, radars: this.#series.length })) {
      file.create_attribute(name, value, [], typeof value === "string" ? "S" : Number.isInteger(value) ? "<i" : "<d");
    }
    this.#addTable("echo", "row of echoes.csv", Object.values(columns));
    if (meteors) this.#addTable("meteor", "row of meteors.csv", meteors);
    const inspector = file.create_group("inspector");
    extras.forEach((data, i) => inspector.create_dataset({ name: `part_${i}`, data }));
    const rows = Object.fromEntries(Object.entries(columns).map(([key, { values }]) => [key, values]));
    for (const series of this.#series) series.finish(rows as unknown as EchoRows);
    file.flush();
    this.#open = false;
    file.close();
  }

  [Symbol.dispose](): void {
    try {
      if (this.#open) this.#file.close();
    } catch {
      // What kept the file from being finished has been thrown already.
    }
    this.#open = false;
  }
}
