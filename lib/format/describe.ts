// From a file of samples, in any container, to all that it says of itself.

import { isoTime } from "../radar/time.ts";
import { describeHeaderless } from "./headerless.ts";
import type { FileSetup } from "./layout.ts";
import { readName } from "./names.ts";
import { scrutinised } from "./plausible.ts";
import type { Container } from "./recognise.ts";
import type { SampleFile } from "./samples.ts";

type Reader = (path: string, bytes: number, setup: FileSetup) => Promise<SampleFile> | SampleFile;

/** A run opens a file several times, so the last one that had to be decoded whole is kept for a while. */
function remembered(read: Reader): Reader {
  let last: { key: string; file: WeakRef<SampleFile> } | undefined;
  return async (path, bytes, setup) => {
    const { ino, ctime, mtime } = Deno.statSync(path), { layout, receiver } = setup;
    const key = JSON.stringify([
      path,
      bytes,
      ino,
      ctime,
      mtime,
      layout?.sampleRateHz,
      layout?.datatype,
      receiver?.sampleRateHz,
    ]);
    const file = last?.key === key && last.file.deref() || await read(path, bytes, setup);
    last = { key, file: new WeakRef(file) };
    return file;
  };
}

/** Each is loaded when it is first needed. */
const READERS: Record<Container, Reader> = {
  "wav": async (path, ...rest) => ({ path, ...(await import("./wav/wav.ts")).describeWav(path, ...rest) }),
  "tar": async (path, ...rest) => ({ path, ...(await import("./sigmf/sigmf.ts")).describeSigmfArchive(path, ...rest) }),
  "sigmf-meta": async (path, _, setup) => (await import("./sigmf/sigmf.ts")).openSigmfPair(path, setup),
  "flac": remembered(async (...given) => (await import("./flac.ts")).openFlac(...given)),
  "text": remembered(async (...given) => (await import("./arrays/columns.ts")).openText(...given)),
  "npy": async (...given) => (await import("./arrays/npy.ts")).openNpy(...given),
  "digital-rf": async (path) => (await import("./digital_rf/channel.ts")).openChannel(path),
  "other": (path, bytes, setup) => ({
    path,
    ...describeHeaderless(bytes, { ...setup, layout: { ...readName(path)?.layout, ...setup.layout } }),
  }),
};

/** Opens a file of `bytes` bytes. What its header leaves unsaid is taken from its tags, and then from its name. */
export async function describe(
  container: Container,
  path: string,
  bytes: number,
  setup: FileSetup,
): Promise<SampleFile> {
  const file = scrutinised(await READERS[container](path, bytes, setup)), named = readName(path);
  const noted = file.startS === undefined && !setup.layout?.start ? file.noted ?? named?.noted : undefined;
  const doubt = noted?.local
    ? [`begins at ${isoTime(noted.startS)} by its ${noted.source}. If that is local time, give --start`]
    : [];
  const frequencyHz = file.frequencyHz ?? (file.marks ? undefined : named?.frequencyHz);
  return { ...file, startS: file.startS ?? noted?.startS, frequencyHz, warnings: [...file.warnings, ...doubt] };
}
