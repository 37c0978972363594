// Formats that are known but not read. Their bytes must never be taken for samples.

import { basename } from "node:path";
import { InputError } from "../radar/checks.ts";
import { readBytes } from "./files.ts";

const toWav = (file: string): string => `ffmpeg -i ${file} -c:a pcm_s24le out.wav`;
const LOSSY = ". Lossy coding changes a radar's signal, so prefer the original";

/** Each has its first bytes as Latin-1 text, its name, and the command that makes something readable of it. */
const FORMATS: readonly (readonly [magic: RegExp, name: string, command: (file: string) => string])[] = [
  [/^ID3\p{Cc}\0/u, "an MP3 file", (file) => toWav(file) + LOSSY],
  [/^OggS/, "an Ogg file", (file) => toWav(file) + LOSSY],
  [/^....ftyp/s, "an MP4 file", (file) => toWav(file) + LOSSY],
  [/^FORM....AIF[FC]/s, "an AIFF file", (file) => `sox ${file} out.wav`],
  [/^riff\.\x91\xcf/, "a Wave64 (W64) file", (file) => `ffmpeg -i ${file} -c:a copy -rf64 auto out.wav`],
  [/^caff\0/, "a CAF file", toWav],
  [/^\.snd\0/, "a Sun AU file", (file) => `sox ${file} out.wav`],
  [new RegExp(`^PK${String.fromCharCode(3, 4)}`), "a zip archive", (file) => `unzip ${file}`],
  [/^7z\xbc\xaf'/, "a 7-Zip archive", (file) => `7z x ${file}`],
  [/^\xfd7zXZ\0/, "packed with xz", (file) => `xz -dk ${file}`],
  [/^BZh[1-9]1AY&SY/, "packed with bzip2 (bz2)", (file) => `bzip2 -dk ${file}`],
  [/^\(\xb5\/\xfd/, "packed with zstd", (file) => `zstd -d ${file}`],
  [/^\p{Cc}"M\p{Cc}[@-\x7f]/u, "packed with lz4", (file) => `lz4 -d ${file}`],
  [
    /^MATLAB \d\.\d MAT-file/,
    "a MATLAB .mat file",
    (file) => `python3 -c "import numpy, scipy.io; numpy.save('out.npy', scipy.io.loadmat(${file})['VARIABLE'])"`,
  ],
];

/** Whether three frames of MPEG audio layer III follow each other. One header could be chance. */
function isMp3(lead: Uint8Array): boolean {
  for (let frames = 0, at = 0; frames < 3; frames++) {
    if (lead[at] !== 0xff || (lead[at + 1] & 0xe6) !== 0xe2) return false;
    const version = lead[at + 1] >> 3 & 3, index = lead[at + 2] >> 4;
    const kbits = version === 3
      ? [NaN, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320][index]
      : [NaN, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160][index];
    const rateHz = [44_100, 48_000, 32_000][lead[at + 2] >> 2 & 3] / [4, NaN, 2, 1][version];
    at += Math.floor((version === 3 ? 144e3 : 72e3) * kbits / rateHz) + (lead[at + 2] >> 1 & 1);
  }
  return true;
}

/** Throws an error that names a file's format and the way out of it, if it is one of these. */
export function refuseForeign(path: string): void {
  const lead = readBytes(path, 0, 4096), text = String.fromCharCode(...lead.subarray(0, 32));
  const [, name, command] = FORMATS.find(([magic]) => magic.test(isMp3(lead) ? "ID3\x04\0" : text)) ?? [];
  if (!command) return;
  throw new InputError(`it is ${name}, which is not read. Convert it: ${command(`'${basename(path)}'`)}`);
}
