/** Keeps a thread busy until it is stopped: a chain of dependent multiplications that touches no memory. */

let product: u32 = 1;
let factor: u32 = 3;

export function prepare(_n: i32, seed: i32): void {
  factor = seed | 1;
}

export function run(): void {
  const odd = factor;
  let value = product;
  // A product of odd numbers is never 0, but the compiler cannot know that, and so keeps the chain.
  do {
    value = value * odd * odd * odd * odd * odd * odd * odd * odd;
    value = value * odd * odd * odd * odd * odd * odd * odd * odd;
  } while (value !== 0);
  product = value;
}

export function result(): i32 {
  return product;
}
