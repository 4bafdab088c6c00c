/** Seeded random modules that use every instruction we translate, always end, and sometimes trap. */
import { Chooser } from "./chooser.js";
import { LOADS, OPERATORS, STORES } from "./operators.js";

const TYPES = ["i32", "i64", "f32", "f64"];
const FUNCTIONS = 6;
const LOOP_DEPTH = 2;
const TABLE_ENTRIES = FUNCTIONS + 2;

/** Around both ends of memory, and where the stack, the globals and the code lie. */
const ADDRESS_EDGES = [0, 0, 0x10000, 0x10000, 0x20000, 0x30000, 0x50000, 0x70000, 0xa0000, 0xb0000, 0xc0000, 0xc1000];

class FunctionWriter {
  labels = [];
  labelCount = 0;
  loopDepth = 0;

  constructor(random, signatures, index, riskiness) {
    Object.assign(this, { random, signatures, index, riskiness });
    // Many locals make the register allocator spill.
    const extra = random.times(random.pick([2, 8, 60]), () => random.pick(TYPES));
    this.locals = [...signatures[index].parameters, ...TYPES, ...extra];
  }

  write() {
    const { random, locals } = this;
    const { parameters, result } = this.signatures[this.index];
    const scratch = [
      "$p i32",
      "$q i32",
      "$f32 f32",
      "$f64 f64",
      ...random.times(LOOP_DEPTH, (depth) => `$n${depth} i32`),
    ];
    const seeds = locals.map((type, index) =>
      index < parameters.length ? "" : `(local.set ${index} (${type}.load offset=${8 * index} (i32.const 0)))`,
    );
    const dumps = locals.map((type, index) =>
      random.chance(0.7)
        ? `(${type}.store (i32.const ${1024 + 8 * index}) ${this.settled(type, `(local.get ${index})`)})`
        : "",
    );
    return `(func $f${this.index} (export "f${this.index}") (type $t${this.index})
      (local ${locals.slice(parameters.length).join(" ")}) ${scratch.map((local) => `(local ${local})`).join(" ")}
      ${seeds.join(" ")} ${this.aim("$p")} ${this.aim("$q")}
      ${this.statements(3, 6)} ${dumps.join(" ")} ${this.expression(result, 3)})`;
  }

  risks() {
    return this.random.chance(this.riskiness);
  }

  local(type) {
    return this.random.pick(this.locals.flatMap((other, index) => (other === type ? [index] : [])));
  }

  /** The bits of a computed NaN are not specified, so they must never be observed. */
  settled(type, value) {
    if (type.startsWith("i")) return value;
    return `(select (local.tee $${type} ${value}) (${type}.const 1) (${type}.eq (local.get $${type}) (local.get $${type})))`;
  }

  masked(mask, depth) {
    return `(i32.and ${this.expression("i32", depth)} (i32.const ${mask}))`;
  }

  /** Points at a place that the translator cannot know. */
  aim(pointer) {
    const base = this.risks() ? this.random.pick(ADDRESS_EDGES) - this.random.integer(0, 80) : 4096;
    return `(local.set ${pointer} (i32.add (i32.add (global.get $zero) ${this.masked(63, 0)}) (i32.const ${base})))`;
  }

  step() {
    const far = this.random.pick([0x8000, 0x30000, 0x50000, 0xa0000, 0xb0000, -0x30000, -4100]);
    return this.risks() ? far : this.random.integer(-8, 16);
  }

  pointer(depth) {
    const { random } = this;
    const pointer = `(local.get ${random.pick(["$p", "$q"])})`;
    return random.pick([
      () => pointer,
      () => pointer,
      () => `(i32.add ${pointer} (i32.const ${this.step()}))`,
      () => `(i32.add ${pointer} (i32.shl (local.get $n${random.integer(0, LOOP_DEPTH - 1)}) (i32.const 2)))`,
      () => this.masked(this.risks() ? 0xfffff : 0x1fff, depth),
      () =>
        `(i32.const ${this.risks() ? random.pick(ADDRESS_EDGES) - random.integer(0, 8) : random.integer(0, 50_000)})`,
    ])();
  }

  address(depth) {
    const { random } = this;
    const offset = this.risks()
      ? random.pick([61_400, 0xa0000, 2 ** 32 - 4096])
      : random.pick([0, 0, 0, 4, 9, 32_760, 40_000]);
    return `offset=${offset} align=1 ${this.pointer(depth)}`;
  }

  operation(type, depth) {
    const { name, parameters } = this.random.pick(OPERATORS.filter(({ result }) => result === type));
    const operands = parameters.map((parameter) => this.expression(parameter, depth));
    const [first] = parameters;
    if (/reinterpret|copysign/.test(name)) operands.push(this.settled(first, operands.pop()));
    if (/div_|rem_/.test(name) && !this.risks()) operands[1] = `(${type}.or ${operands[1]} (${type}.const 2))`;
    const isTamed = /trunc_f/.test(name) && !this.risks();
    return `(${isTamed ? name.replace("trunc", "trunc_sat") : name} ${operands.join(" ")})`;
  }

  /** Every call uses up fuel, so recursion ends. */
  call(type, depth) {
    const { random } = this;
    const callees = this.signatures.flatMap(({ result }, index) => (result === type ? [index] : []));
    if (callees.length === 0) return random.constant(type);
    const callee = random.pick(callees);
    const args = this.signatures[callee].parameters.map((parameter) => this.expression(parameter, Math.min(depth, 1)));
    const entry = `(i32.add (global.get $zero) (i32.const ${this.risks() ? random.integer(-1, TABLE_ENTRIES) : callee}))`;
    const call = random.chance(0.5)
      ? `call $f${callee} ${args.join(" ")}`
      : `call_indirect (type $t${callee}) ${args.join(" ")} ${entry}`;
    return `(if (result ${type}) (global.get $fuel)
      (then (global.set $fuel (i32.sub (global.get $fuel) (i32.const 1))) (${call})) (else ${random.constant(type)}))`;
  }

  condition(depth) {
    const test = () => this.operation("i32", depth);
    return this.random.pick([
      test,
      test,
      () => this.masked(1, depth),
      () => `(i32.and (i32.eqz ${test()}) (i32.eqz ${test()}))`,
    ])();
  }

  leaf(type) {
    const { random } = this;
    return random.pick([
      `(local.get ${this.local(type)})`,
      `(local.get ${this.local(type)})`,
      `(global.get $${type})`,
      random.constant(type),
    ]);
  }

  expression(type, depth) {
    if (depth <= 0 || this.random.chance(0.15)) return this.leaf(type);
    const inner = () => this.expression(type, depth - 1);
    if (this.random.chance(0.6)) return this.operation(type, depth - 1);
    return this.random.pick([
      () => `(${this.random.pick(LOADS.filter((name) => name.startsWith(type)))} ${this.address(depth - 1)})`,
      () => `(${type}.load ${this.address(depth - 1)})`,
      () => `(select ${inner()} ${inner()} ${this.condition(depth - 1)})`,
      () => `(if (result ${type}) ${this.condition(depth - 1)} (then ${inner()}) (else ${inner()}))`,
      () => `(local.tee ${this.local(type)} ${inner()})`,
      () => this.call(type, depth - 1),
      () => {
        const label = `$l${this.labelCount++}`;
        return `(block ${label} (result ${type}) (drop (br_if ${label} ${inner()} ${this.condition(depth - 1)})) ${inner()})`;
      },
    ])();
  }

  block(write) {
    const label = `$l${this.labelCount++}`;
    this.labels.push(label);
    const text = `(block ${label} ${write(label)})`;
    this.labels.pop();
    return text;
  }

  loop(depth) {
    const { random } = this;
    if (this.loopDepth === LOOP_DEPTH) return "";
    const [counter, label] = [`$n${this.loopDepth++}`, `$l${this.labelCount++}`];
    const count = `(local.tee ${counter} (i32.add (local.get ${counter}) (i32.const 1)))`;
    const goesOn = `(i32.lt_s ${count} (i32.const ${random.integer(1, 9)}))`;
    const pointer = random.pick(["$p", "$q"]);
    const body = `${this.statements(0, 1)} (local.set ${this.local("i32")} (i32.load (local.get ${pointer})))
      ${this.statements(depth, 3)} (local.set ${pointer} (i32.add (local.get ${pointer}) (i32.const ${this.step()})))`;
    const shape = random.pick([
      `${body} (br_if ${label} ${goesOn})`,
      `${body} (br_if ${label} (i32.and ${goesOn} (i32.ne ${this.leaf("i32")} (i32.const 0))))`,
      `(if ${goesOn} (then ${body} (br ${label})))`,
    ]);
    this.loopDepth--;
    return `(local.set ${counter} (i32.const 0)) (loop ${label} ${shape})`;
  }

  switch(depth, cases) {
    const { random } = this;
    if (cases > 0) return `${this.block(() => this.switch(depth, cases - 1))} ${this.statements(depth, 1)}`;
    const labels = random.times(random.integer(1, 8), () => random.pick(this.labels));
    return `(br_table ${labels.join(" ")} ${random.chance(0.8) ? this.masked(7, 1) : this.leaf("i32")})`;
  }

  bulk() {
    const { random } = this;
    const size = random.chance(0.5) ? `(i32.const ${random.integer(0, 40)})` : this.masked(127, 1);
    const [name, source] = random.chance(0.6) ? ["copy", this.pointer(1)] : ["fill", this.expression("i32", 1)];
    return `(memory.${name} ${this.pointer(1)} ${source} ${size})`;
  }

  simpleStatement() {
    const { random } = this;
    const type = random.pick(TYPES);
    const assign = () => `(local.set ${this.local(type)} ${this.expression(type, 3)})`;
    const store = () =>
      `(${random.pick(STORES.filter((name) => name.startsWith(type)))} ${this.address(1)} ${this.settled(type, this.expression(type, 2))})`;
    const [a, b] = [this.local(type), this.local(type)];
    return random.pick([
      assign,
      assign,
      assign,
      store,
      store,
      () => `(local.get ${a}) (local.set ${a} (local.get ${b})) (local.set ${b})`,
      () => `(global.set $${type} ${this.settled(type, this.expression(type, 2))})`,
      () => (random.chance(0.5) ? this.aim(random.pick(["$p", "$q"])) : `(drop ${this.expression(type, 2)})`),
      () =>
        this.risks() ? `(global.set $i32 (i32.add (memory.grow ${this.masked(3, 0)}) (memory.size)))` : this.bulk(),
    ])();
  }

  statement(depth) {
    const { random } = this;
    if (depth === 0 || random.chance(0.5)) return this.simpleStatement();
    const body = () => this.statements(depth - 1, 2);
    const exit = () =>
      this.risks() ? "(unreachable)" : `(return ${this.expression(this.signatures[this.index].result, 1)})`;
    return random.pick([
      () => `(if ${this.condition(2)} (then ${body()}))`,
      () => `(if ${this.condition(2)} (then ${body()}) (else ${body()}))`,
      () => this.block(() => `${body()} (br_if ${random.pick(this.labels)} ${this.condition(2)}) ${body()}`),
      () => this.loop(depth - 1),
      () => this.loop(depth - 1),
      () => this.switch(depth - 1, random.integer(1, 4)),
      () => `(if (i32.eqz ${this.masked(7, 1)}) (then ${exit()}))`,
    ])();
  }

  statements(depth, most) {
    return this.random.times(this.random.integer(1, most), () => this.statement(depth)).join("\n");
  }
}

/** Gives the text, and the signatures of the exports f0, f1, ... The export "observe" stores the globals in memory. */
export function randomModule(seed) {
  const random = new Chooser(seed);
  const riskiness = random.pick([0, 0.01, 0.05, 0.2]);
  const signatures = random.times(FUNCTIONS, () => ({
    parameters: random.times(random.pick([0, 1, 2, 3, 4, 22]), () => random.pick(TYPES)),
    result: random.pick(TYPES),
  }));
  const data = random.times(600, () => `\\${random.integer(0, 255).toString(16).padStart(2, "0")}`).join("");
  const text = `(module
    ${signatures.map(({ parameters, result }, i) => `(type $t${i} (func (param ${parameters.join(" ")}) (result ${result})))`).join("\n")}
    (memory (export "memory") 1 ${random.integer(1, 3)}) (data (i32.const 0) "${data}") (data (i32.const 4000) "${data}")
    (table ${TABLE_ENTRIES} funcref) (elem (i32.const 0) ${signatures.map((_, index) => `$f${index}`).join(" ")})
    (global $zero (mut i32) (i32.const 0)) (global $fuel (mut i32) (i32.const 0))
    ${TYPES.map((type) => `(global $${type} (mut ${type}) (${type}.const 5))`).join(" ")}
    (func (export "observe") (global.set $fuel (i32.const 12))
      ${TYPES.map((type, index) => `(${type}.store (i32.const ${2048 + 8 * index}) (global.get $${type}))`).join(" ")})
    ${signatures.map((_, index) => new FunctionWriter(random, signatures, index, riskiness).write()).join("\n")})`;
  return { text, signatures };
}
