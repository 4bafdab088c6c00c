import { expect, test } from "vitest";
import { Chooser } from "./support/chooser.js";
import { OPERATORS } from "./support/operators.js";
import { randomModule } from "./support/random-module.js";
import { Twins } from "./support/twins.js";
import { wat } from "./support/wat.js";

const MODULES = Number(process.env.RANDOM_MODULES ?? 50);

test("random modules give the results, traps and memory of Node's WebAssembly", { timeout: 5000 * MODULES }, () => {
  const outcomes = new Map();
  for (let seed = 0; seed < MODULES; seed++) {
    const { text, signatures } = randomModule(seed);
    const random = new Chooser(seed, 1);
    try {
      const twins = new Twins(wat(text), { engine: seed % 4 === 0 ? "fast" : "detailed" });
      for (let call = 0; call < 4 * signatures.length; call++) {
        const signature = signatures[call % signatures.length];
        const args = signature.parameters.map((type) => random.value(type));
        const { trap = "returned" } = twins.call(`f${call % signatures.length}`, signature, args);
        twins.call("observe");
        outcomes.set(trap, (outcomes.get(trap) ?? 0) + 1);
      }
    } catch (error) {
      throw new Error(`seed ${seed}: ${error.message}`, { cause: error });
    }
  }
  expect(outcomes.get("returned")).toBeGreaterThan(12 * MODULES);
  expect(outcomes.get("out of bounds memory access")).toBeGreaterThan(MODULES);
  expect(outcomes.size).toBeGreaterThan(4);
});

test("every operator agrees with Node, on variables and with a constant on either side", () => {
  const random = new Chooser(1);
  const cases = OPERATORS.flatMap((operator) => {
    const variables = operator.parameters.map((_, index) => `(local.get ${index})`);
    const withConstants = random.times(variables.length === 2 ? 12 : 1, (index) => {
      const position = index % 3 === 0 ? 0 : variables.length - 1;
      return variables.with(position, random.constant(operator.parameters[position]));
    });
    return [variables, ...withConstants].map((operands) => ({ ...operator, operands }));
  });
  const functions = cases.map(
    ({ name, parameters, result, operands }) =>
      `(param ${parameters.join(" ")}) (result ${result}) (${name} ${operands.join(" ")})`,
  );
  const names = [...new Set(functions)];
  const twins = new Twins(wat(`(module ${names.map((body) => `(func (export "${body}") ${body})`).join("\n")})`));
  let compared = 0;
  for (const [index, { name, parameters, result, operands }] of cases.entries()) {
    for (let round = operands.join().includes("const") ? 20 : 400; round > 0; round--) {
      const args = parameters.map((type) => random.value(type));
      if (/reinterpret|copysign/.test(name) && args.some(Number.isNaN)) continue;
      twins.call(functions[index], { parameters, result }, args);
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(50_000);
});
