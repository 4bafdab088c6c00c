/** A radix-2 fast Fourier transform, in doubles, of n integer samples padded with zeros to a power of two. */
import { answer, nextInteger, openInput } from "./lib/input";
import { allocate, mix, randomBelow, startJob } from "./lib/job";

/** The real part, then the imaginary. */
const COMPLEX_BYTES = 16;
const CHECKED_BINS = 3;
const TOLERANCE = 1e-9;

let points = 0;
let samples: usize = 0;
let spectrum: usize = 0;
/** e^(-2πik / points) for every k below `points`. */
let roots: usize = 0;

function real(array: usize, index: i32): f64 {
  return load<f64>(array + index * COMPLEX_BYTES);
}

function imaginary(array: usize, index: i32): f64 {
  return load<f64>(array + index * COMPLEX_BYTES, 8);
}

function setComplex(array: usize, index: i32, re: f64, im: f64): void {
  store<f64>(array + index * COMPLEX_BYTES, re);
  store<f64>(array + index * COMPLEX_BYTES, im, 8);
}

function sample(index: i32): f64 {
  return load<i32>(samples + 4 * index);
}

/** Each pass halves the angle and doubles the roots known, so rounding grows only with the logarithm. */
function computeRoots(): void {
  setComplex(roots, 0, 1, 0);
  let cosine = -1.0;
  let sine = 0.0;
  for (let step = points >> 1; step > 0; step >>= 1) {
    for (let index = 0; index < points; index += 2 * step) {
      const re = real(roots, index);
      const im = imaginary(roots, index);
      setComplex(roots, index + step, re * cosine + im * sine, im * cosine - re * sine);
    }
    cosine = sqrt((1 + cosine) / 2);
    sine = cosine === 0 ? 1 : sine / (2 * cosine);
  }
}

export function prepare(n: i32, seed: i32): void {
  startJob(n, seed);
  points = n <= 1 ? 1 : 1 << (32 - clz(n - 1));
  samples = allocate(points, 4);
  spectrum = allocate(points, COMPLEX_BYTES);
  roots = allocate(points, COMPLEX_BYTES);
  openInput();
  for (let index = 0; index < points; index++) store<i32>(samples + 4 * index, index < n ? nextInteger(4096) : 0);
  computeRoots();
}

function loadInBitReversedOrder(): void {
  let reversed = 0;
  for (let index = 0; index < points; index++) {
    setComplex(spectrum, reversed, sample(index), 0);
    let bit = points >> 1;
    for (; (reversed & bit) !== 0; bit >>= 1) reversed ^= bit;
    reversed |= bit;
  }
}

function butterfly(even: usize, odd: usize, root: usize): void {
  const re = real(odd, 0) * real(root, 0) - imaginary(odd, 0) * imaginary(root, 0);
  const im = real(odd, 0) * imaginary(root, 0) + imaginary(odd, 0) * real(root, 0);
  setComplex(odd, 0, real(even, 0) - re, imaginary(even, 0) - im);
  setComplex(even, 0, real(even, 0) + re, imaginary(even, 0) + im);
}

export function run(): void {
  loadInBitReversedOrder();
  const end = spectrum + points * COMPLEX_BYTES;
  let rootStepBytes: usize = (points * COMPLEX_BYTES) >> 1;
  for (let halfBytes: usize = COMPLEX_BYTES; spectrum + halfBytes < end; halfBytes *= 2, rootStepBytes >>= 1) {
    for (let block = spectrum; block < end; block += 2 * halfBytes) {
      let root = roots;
      for (let even = block; even < block + halfBytes; even += COMPLEX_BYTES, root += rootStepBytes) {
        butterfly(even, even + halfBytes, root);
      }
    }
  }
}

/** The squared distance of a bin from the sum that defines it. */
function squaredError(bin: i32): f64 {
  let re = real(spectrum, bin);
  let im = imaginary(spectrum, bin);
  for (let index = 0; index < points; index++) {
    re -= sample(index) * real(roots, (index * bin) & (points - 1));
    im -= sample(index) * imaginary(roots, (index * bin) & (points - 1));
  }
  return re * re + im * im;
}

export function result(): i32 {
  let signalEnergy = 0.0;
  let spectrumEnergy = 0.0;
  let checksum: u32 = 0;
  for (let index = 0; index < points; index++) {
    const re = real(spectrum, index);
    const im = imaginary(spectrum, index);
    signalEnergy += sample(index) * sample(index) * points;
    spectrumEnergy += re * re + im * im;
    checksum = mix(checksum, reinterpret<u32>(<f32>(re + im)));
  }
  assert(abs(spectrumEnergy - signalEnergy) <= TOLERANCE * signalEnergy, "the spectrum has not the signal's energy");
  for (let check = 0; check < CHECKED_BINS; check++) {
    assert(squaredError(randomBelow(points)) <= TOLERANCE * TOLERANCE * signalEnergy, "a bin of the spectrum is wrong");
  }
  answer(spectrum, points * COMPLEX_BYTES);
  return checksum;
}
