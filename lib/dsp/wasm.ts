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

/** The variables of every function: whole numbers, then vectors of 16 bytes. */
export const INTEGERS: readonly Local[] = [0, 1, 2, 3].map(local);
export const VECTORS: readonly Local[] = Array.from({ length: 16 }, (_, i) => local(INTEGERS.length + i));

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

/** Memory access, at an address plus an offset: a vector, its low half, or one double or float in every lane. */
export const load = access(0x00), store = access(0x0b), loadHalf = access(0x5d);
export const loadDouble = access(0x0a), loadFloat = access(0x09);

/** The two low floats of a vector, as doubles. */
export const widened = simd(0x5f);

/** Some lanes of `a` and `b`, which are counted on from one to the other: two doubles, or four floats. */
export function lanes(a: Code, b: Code, ...chosen: number[]): Code {
  const size = 16 / chosen.length;
  return [...simd(0x0d)(a, b), ...chosen.flatMap((lane) => Array.from({ length: size }, (_, i) => size * lane + i))];
}

/** Arithmetic on every lane of a vector that holds whole complex numbers. */
export interface Arithmetic {
  readonly Values: Float64ArrayConstructor | Float32ArrayConstructor;
  readonly add: (a: Code, b: Code) => Code;
  readonly subtract: (a: Code, b: Code) => Code;
  readonly multiply: (a: Code, b: Code) => Code;
  readonly squareRoot: (a: Code) => Code;
  /** Exchanges the real and imaginary parts. */
  readonly swapped: (x: Local) => Code;
  /** -1 for each real part, and 1 for each imaginary one. */
  readonly signs: Code;
}

function arithmetic(Values: Arithmetic["Values"], add: number, squareRoot: number): Arithmetic {
  const places = Array.from({ length: 16 / Values.BYTES_PER_ELEMENT }, (_, i) => i);
  return {
    Values,
    add: simd(add),
    subtract: simd(add + 1),
    multiply: simd(add + 2),
    squareRoot: simd(squareRoot),
    swapped: (x) => lanes(x, x, ...places.map((i) => i ^ 1)),
    signs: [...simd(0x0c)(), ...new Uint8Array(new Values(places.map((i) => i % 2 || -1)).buffer)],
  };
}

/** One complex number of doubles, or two of floats. */
export const DOUBLES: Arithmetic = arithmetic(Float64Array, 0xf0, 0xef);
export const FLOATS: Arithmetic = arithmetic(Float32Array, 0xe4, 0xe3);

/** Compiles functions that take and return nothing, and share `bytes` of memory. */
export function assemble<Name extends string>(
  bytes: number,
  functions: Record<Name, Code>,
): Record<Name, () => void> & { readonly memory: WebAssembly.Memory } {
  const section = (id: number, items: Code[]) => [id, ...sized([items.length, ...joined(items)])];
  const name = (text: string) => sized([...new TextEncoder().encode(text)]);
  const entries = Object.entries<Code>(functions);
  const variables = [2, INTEGERS.length, 0x7f, VECTORS.length, 0x7b];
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
