// The few WebAssembly instructions that simd_fft.ts needs, as functions that return their bytes. Operands come first,
// so an expression reads as it would in the text format. The numbers are those of the WebAssembly 2.0 binary format.

/** Instructions. */
export type Code = readonly number[];

function unsigned(n: number): number[] {
  return n < 128 ? [n] : [n & 127 | 128, ...unsigned(n >>> 7)];
}

/** Pieces of code, end to end. */
export const joined = (pieces: readonly Code[]): Code => ([] as number[]).concat(...pieces);

const sized = (bytes: Code): Code => [...unsigned(bytes.length), ...bytes];
const simd = (opcode: number) => (...operands: Code[]): Code => [...joined(operands), 0xfd, ...unsigned(opcode)];
const access = (opcode: number) => (address: Code, offset: number, value: Code = []): Code => [
  ...simd(opcode)(address, value),
  0,
  ...unsigned(offset),
];

/** A local variable. It is also the code that reads it. */
export type Local = Code & { set(value: Code): Code };

const local = (index: number): Local => Object.assign([0x20, index], { set: (value: Code) => [...value, 0x21, index] });

/** The variables of every function: whole numbers, then pairs of doubles. */
export const INTEGERS: readonly Local[] = [0, 1, 2, 3].map(local);
export const PAIRS: readonly Local[] = Array.from({ length: 16 }, (_, i) => local(INTEGERS.length + i));

/** A whole number from 0 up. Its encoding is signed, so the top bit of the last byte must be clear. */
export function integer(n: number): Code {
  const bytes = unsigned(n), last = bytes.pop()!;
  return [0x41, ...bytes, ...last & 64 ? [last | 128, 0] : [last]];
}

/** A whole number plus a constant. */
export const plus = (value: Code, n: number): Code => [...value, ...integer(n), 0x6a];

/** Runs `body`, adds `step` to `counter`, and repeats while that is below `end`. */
export function repeat(counter: Local, step: number, end: Code, ...body: Code[]): Code {
  return [0x03, 0x40, ...joined(body), ...counter.set(plus(counter, step)), ...counter, ...end, 0x49, 0x0d, 0, 0x0b];
}

/** Memory access, at an address plus an offset: a pair, one double in both lanes, or two floats as a pair. */
export const load = access(0x00), store = access(0x0b), loadTwice = access(0x0a);
export const loadFloats = (address: Code, offset: number): Code => simd(0x5f)(access(0x5d)(address, offset));

/** Arithmetic on both lanes of a pair. */
export const add = simd(0xf0), subtract = simd(0xf1), multiply = simd(0xf2), squareRoot = simd(0xef);

/** A constant pair. */
export const pair = (x: number, y: number): Code => [...simd(0x0c)(), ...new Uint8Array(Float64Array.of(x, y).buffer)];

/** Two of the four lanes of `a` and `b`. */
export function lanes(a: Code, b: Code, first: number, second: number): Code {
  return [...simd(0x0d)(a, b), ...[first, second].flatMap((lane) => Array.from({ length: 8 }, (_, i) => 8 * lane + i))];
}

/** Compiles functions that take and return nothing, and share `bytes` of memory. */
export function assemble<Name extends string>(
  bytes: number,
  functions: Record<Name, Code>,
): Record<Name, () => void> & { readonly memory: WebAssembly.Memory } {
  const section = (id: number, items: Code[]) => [id, ...sized([items.length, ...joined(items)])];
  const name = (text: string) => sized([...new TextEncoder().encode(text)]);
  const entries = Object.entries<Code>(functions);
  const variables = [2, INTEGERS.length, 0x7f, PAIRS.length, 0x7b];
  const binary = Uint8Array.from([
    ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...section(1, [[0x60, 0, 0]]),
    ...section(3, entries.map(() => [0])),
    ...section(5, [[0, ...unsigned(Math.ceil(bytes / 2 ** 16))]]),
    ...section(7, [[...name("memory"), 2, 0], ...entries.map(([key], i) => [...name(key), 0, i])]),
    ...section(10, entries.map(([, code]) => sized([...variables, ...code, 0x0b]))),
  ]);
  return new WebAssembly.Instance(new WebAssembly.Module(binary)).exports as never;
}
