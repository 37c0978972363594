import FFT from "fft.js";

/** Writes the DFT of `input` into `output`. Both hold real and imaginary parts interleaved, and must differ. */
export type Transform = (output: Float64Array, input: Float64Array) => void;

const transforms = new Map<number, Transform>();

function powerOfTwo(n: number): Transform {
  const fft = new FFT(n);
  return (output, input) => fft.transform(output, input);
}

/** Bluestein's chirp-z method: a DFT of any length as a convolution of a power-of-two length. */
function bluestein(n: number): Transform {
  const size = 2 ** Math.ceil(Math.log2(2 * n - 1));
  const fft = fourierTransform(size);
  const chirp = new Float64Array(2 * n);
  const [a, b, kernel] = [0, 1, 2].map(() => new Float64Array(2 * size));
  for (let k = 0; k < n; k++) {
    const angle = Math.PI * (k * k % (2 * n)) / n;
    chirp[2 * k] = Math.cos(angle);
    chirp[2 * k + 1] = -Math.sin(angle);
    for (const at of [k, (size - k) % size]) a.set([Math.cos(angle) / size, Math.sin(angle) / size], 2 * at);
  }
  fft(kernel, a);
  return (output, input) => {
    a.fill(0, 2 * n);
    for (let i = 0; i < 2 * n; i += 2) {
      a[i] = input[i] * chirp[i] - input[i + 1] * chirp[i + 1];
      a[i + 1] = input[i] * chirp[i + 1] + input[i + 1] * chirp[i];
    }
    fft(b, a);
    // Conjugating before and after a forward transform inverts it.
    for (let i = 0; i < 2 * size; i += 2) {
      a[i] = b[i] * kernel[i] - b[i + 1] * kernel[i + 1];
      a[i + 1] = -(b[i] * kernel[i + 1] + b[i + 1] * kernel[i]);
    }
    fft(b, a);
    for (let i = 0; i < 2 * n; i += 2) {
      output[i] = b[i] * chirp[i] + b[i + 1] * chirp[i + 1];
      output[i + 1] = b[i] * chirp[i + 1] - b[i + 1] * chirp[i];
    }
  };
}

/** The forward DFT of `n` complex points, for any `n` from 2 up. It is not normalised. */
export function fourierTransform(n: number): Transform {
  let transform = transforms.get(n);
  if (!transform) transforms.set(n, transform = (n & n - 1) === 0 ? powerOfTwo(n) : bluestein(n));
  return transform;
}
