// Runs bytecode on terms. At a branch that it cannot decide it takes both ways, and paths wait for each other where
// they rejoin.

import { opcodesAfter } from "../../../../chain/data/rules-forks";
import { HOST } from "../../host";
import type { Lines } from "../lines";
import { inputsOf, nameOfInputs } from "../refusal";
import { likelyRanges } from "../terms/bounds";
import { decide, learn, settled } from "../terms/facts";
import { add } from "../terms/linear";
import { both, equal, isZero, less, not, select } from "../terms/logic";
import { slice } from "../terms/pack";
import { BIT, fixedValue, type Graph, type Term } from "../terms/term";
import { type Bytes, bytesOf, cellsOf } from "./bytes";
import { FALSE, Flow, OTHER, type Point } from "./flow";
import { hashOf } from "./hashes";
import { askHost, type HostSettings } from "./host";
import { type Frame, HANDLERS } from "./instructions";
import { Memory, OUT_OF_BOUNDS } from "./memory";
import { Code, MAX_STACK } from "./opcodes";
import { DeadEnd, Path } from "./path";
import { checksWith, mergeStates, shortenPath, type State } from "./state";
import { roundsSince, visit } from "./trail";
import { addressOf, type World } from "./world";

const MAX_STEPS = 10_000_000;
/** For a loop whose end is not known, where the config sets no bound. */
const MAX_ROUNDS = 1024;
const MAX_DEPTH = 64;
const MAX_TARGETS = 16;
const [SHA256, IDENTITY, LAST_PRECOMPILE, P256] = [2n, 4n, 0x11n, 0x100n];
const WRITES = new Set(["SSTORE", "TSTORE", "LOG", "CREATE", "CREATE2", "SELFDESTRUCT"]);

export interface ExecutorSettings extends HostSettings {
  readonly maxLoops?: number;
  /** The line of the project's source that an instruction of the Prover's is from. */
  placeOf(pc: number): string | undefined;
  readonly ownerOf?: Lines["ownerOf"];
}

/** What all the frames of one compilation share. */
export class Executor {
  readonly graph: Graph;
  readonly blank: Memory;
  steps = 0;
  readonly #flows = new Map<string, Flow>();
  /** Constants that are places in the code. They are terms of their own, so that a stack shows which call it is in. */
  readonly #labels = new Map<bigint, Term>();

  constructor(
    readonly world: World,
    readonly settings: ExecutorSettings,
  ) {
    this.graph = world.graph;
    this.blank = Memory.empty(world.graph);
  }

  flowOf(bytes: Uint8Array): Flow {
    const key = Buffer.from(bytes).toString("latin1");
    if (!this.#flows.has(key)) this.#flows.set(key, new Flow(new Code(bytes)));
    return this.#flows.get(key)!;
  }

  label(value: bigint): Term {
    if (!this.#labels.has(value))
      this.#labels.set(value, this.graph.fresh("constant", [], [value], { min: value, max: value }));
    return this.#labels.get(value)!;
  }

  outlineOf(stack: readonly Term[]): number[] {
    return stack.map((word) =>
      word.op === "constant" && this.#labels.get(word.data[0]) === word ? Number(word.data[0]) : OTHER,
    );
  }

  /** The state as the call ends, with whether it succeeded alone on its stack. Undefined if no run gets that far. */
  call(
    bytes: Uint8Array,
    frame: Omit<Frame, "code">,
    from: Pick<State, "path" | "facts" | "destination" | "place">,
  ): Promise<State | undefined> {
    const { graph } = this;
    const flow = this.flowOf(bytes);
    const start = {
      ...from,
      trail: undefined,
      checks: [],
      pc: 0,
      stack: [],
      memory: this.blank,
      returned: bytesOf(graph, []),
    };
    return new Call(this, flow, { ...frame, code: flow.code }, start).run();
  }
}

class Call {
  /** Those that go on at once, and those that wait at the start of a block for any that may join them. */
  readonly #ready: State[];
  readonly #waiting = new Map<Point, State[]>();
  readonly #ended: State[] = [];
  readonly #entry: State["path"];
  readonly #branches = new Map<number, object>();
  readonly #passed = new Set<Point>();
  readonly #isProver: boolean;
  #owner?: number;
  #ranks = new Map<Point, number>();

  constructor(
    readonly executor: Executor,
    readonly flow: Flow,
    readonly frame: Frame,
    start: State,
  ) {
    this.#ready = [start];
    this.#entry = start.path;
    this.#isProver = flow === executor.flowOf(executor.world.ground.code);
  }

  async run(): Promise<State | undefined> {
    for (let state = this.#next(); state !== undefined; state = this.#next()) {
      // Every other path has been shown not to be taken.
      if (this.#isAlone) state.path = this.#entry;
      try {
        await this.#advance(new Path(this.executor.world, state));
      } catch (error) {
        if (!(error instanceof DeadEnd)) throw error;
      }
    }
    return this.#ended.length === 0 ? undefined : { ...mergeStates(this.#ended), path: this.#entry };
  }

  get #isAlone(): boolean {
    return this.#ready.length + this.#waiting.size + this.#ended.length === 0;
  }

  #next(): State | undefined {
    if (this.#ready.length > 0 || this.#waiting.size === 0) return this.#ready.pop();
    const points = [...this.#waiting.keys()];
    if (points.length > 1 && points.some((point) => !this.#ranks.has(point)))
      this.#ranks = this.flow.rank(points, this.#passed);
    const first = points.reduce((best, point) =>
      this.#ranks.get(point)! < this.#ranks.get(best)! ? point : best,
    );
    const states = this.#waiting.get(first)!;
    this.#waiting.delete(first);
    this.executor.graph.place = states[0].place;
    const merged = mergeStates(states);
    if (states.length > 1)
      shortenPath(merged, [...this.#ended, ...[...this.#waiting.values()].flat()], this.#entry.length);
    return merged;
  }

  /** The optimiser shares code between functions, and gives it the line of any one of them. */
  #placeOf(pc: number): string | undefined {
    const { settings } = this.executor;
    const owner = this.#isProver ? settings.ownerOf?.(pc) : undefined;
    this.#owner ??= owner;
    return this.#isProver && (owner ?? this.#owner) === this.#owner ? settings.placeOf(pc) : undefined;
  }

  #pointOf({ pc, stack }: Pick<State, "pc" | "stack">): Point {
    return this.flow.pointAt(pc, this.executor.outlineOf(stack));
  }

  #wait(state: State): void {
    const point = this.#pointOf(state);
    if (!this.#waiting.get(point)?.push(state)) this.#waiting.set(point, [state]);
  }

  /** Runs the state until it waits or ends. */
  async #advance(path: Path): Promise<void> {
    const { executor, frame } = this;
    const { graph, state } = path;
    const { code } = frame;
    const { rules } = await path.world.sample(frame.site);
    const refusedOpcodes = [...rules.refusedOpcodes, ...opcodesAfter(rules.hardfork)];
    for (let isFirst = true; ; isFirst = false) {
      const { pc, stack } = state;
      const { name, takes, leaves, bytes } = code.at(pc);
      if (name === "JUMPDEST" || pc === 0) {
        if (!isFirst && !this.#isAlone) return this.#wait(state);
        const point = this.#pointOf(state);
        state.trail = visit(state.trail, point, !this.#passed.has(point));
        this.#passed.add(point);
      }
      graph.place = state.place = this.#placeOf(pc) ?? state.place;
      if (++executor.steps > MAX_STEPS)
        path.refuse(`has run for over ${MAX_STEPS} steps`, "Look for a loop that does not end.");
      if (refusedOpcodes.includes(code.bytes[pc]))
        path.refuse(
          `uses the opcode 0x${code.bytes[pc].toString(16)}, which chain ${frame.site.chainId} lacks or may answer differently`,
        );
      const isBroken = stack.length < takes || stack.length - takes + leaves > MAX_STACK;
      if (isBroken || name === "INVALID" || (frame.isStatic && WRITES.has(name)))
        return this.#end(path, false);
      state.pc += bytes;

      const top = stack.length - 1;
      if (name === "PUSH")
        stack.push(code.pushesLabel(pc) ? executor.label(code.pushed(pc)) : graph.constant(code.pushed(pc)));
      else if (name === "DUP") stack.push(stack[stack.length - takes]);
      else if (name === "SWAP")
        [stack[top], stack[stack.length - takes]] = [stack[stack.length - takes], stack[top]];
      else {
        const operands = stack.splice(stack.length - takes).reverse();
        const outcome = (HANDLERS[name] ?? this.#control(name))(operands, path, frame);
        const result = outcome instanceof Promise ? await outcome : outcome;
        if (result === "stop") return;
        // Only a PUSH makes a label, or the stack would not be what the flow expects.
        if (result !== undefined)
          stack.push(result.op === "constant" ? graph.constant(result.data[0]) : result);
      }
    }
  }

  #control(name: string): (operands: Term[], path: Path) => Term | "stop" | void | Promise<Term | "stop"> {
    return (operands, path) => {
      const [a, b, c] = operands;
      switch (name) {
        case "JUMP":
          return this.#jump(path, a);
        case "JUMPI":
          return this.#branch(path, a, not(isZero(b)));
        case "STOP":
          return (this.#end(path, true), "stop");
        case "RETURN":
        case "REVERT":
          return (this.#end(path, name === "RETURN", () => path.load(a, b)), "stop");
        case "RETURNDATACOPY": {
          const { returned } = path.state;
          const fits = both(not(less(returned.length, c)), not(less(returned.length, b)));
          this.#failUnless(path, both(fits, not(less(returned.length, add(b, c)))));
          return path.save(a, path.part(returned, b, c));
        }
        case "LOG":
          return undefined;
        case "CALL":
        case "STATICCALL":
        case "DELEGATECALL":
          return this.#call(path, name, operands);
        default:
          if (!WRITES.has(name)) return path.refuse(`uses ${name}`);
          return path.refuse(`changes state, with ${name}`, "Make it a view function.");
      }
    };
  }

  #end(path: Path, succeeded: boolean, data = (): Bytes => bytesOf(path.graph, [])): void {
    const { graph, state } = path;
    if (!succeeded && this.frame.isVital) return path.require(graph.constant(0), "reverts");
    const gone = { memory: this.executor.blank, destination: this.frame.site };
    const returned = data();
    this.#ended.push({ ...state, ...gone, stack: [graph.constant(Number(succeeded))], returned });
  }

  #failUnless(path: Path, condition: Term): void {
    if (this.frame.isVital || decide(path.facts, condition) === true)
      return path.require(condition, "reverts");
    const [passing, failing] = [condition, not(condition)].map((each) => this.#fork(path.state, each));
    if (failing !== undefined) this.#end(new Path(path.world, failing), false);
    if (passing === undefined) throw new DeadEnd();
    Object.assign(path.state, passing);
  }

  /** Undefined if the condition cannot hold there. */
  #fork(state: State, condition: Term, jumped?: boolean): State | undefined {
    const facts = learn(state.facts, condition);
    if (!this.#branches.has(state.pc)) this.#branches.set(state.pc, {});
    const turn = { condition, branch: this.#branches.get(state.pc)!, jumped, trail: state.trail };
    const checks = checksWith(state, condition);
    return facts && { ...state, stack: [...state.stack], path: [...state.path, turn], facts, checks };
  }

  /** Runs the last instruction again for each value of one of its operands. */
  #split(
    path: Path,
    operands: readonly Term[],
    term: Term,
    values: readonly bigint[],
    constant: (value: bigint) => Term,
  ): "stop" {
    const { state, graph } = path;
    for (const value of values) {
      const fork = this.#fork(state, equal(term, graph.constant(value)));
      if (fork === undefined) continue;
      fork.stack.push(...operands.map((each) => (each === term ? constant(value) : each)).reverse());
      this.#ready.push({ ...fork, pc: state.pc - 1 });
    }
    return "stop";
  }

  /** `operands` are those of the instruction, which may have to run again. */
  #jump(path: Path, target: Term, operands = [target]): "stop" | void {
    const values = path.choices(target, "jumps to a place", MAX_TARGETS);
    if (values.length > 1)
      return this.#split(path, operands, target, values, (value) => path.graph.constant(value));
    if (!this.frame.code.isDestination(values[0])) return (this.#end(path, false), "stop");
    path.state.pc = Number(values[0]);
  }

  #branch(path: Path, target: Term, condition: Term): "stop" | void {
    const { state, facts } = path;
    const verdict = decide(facts, condition);
    if (verdict !== undefined)
      return verdict ? this.#jump(path, target, [target, path.graph.constant(1)]) : undefined;
    const to = path.constant(target, "jumps to a place");
    const sides = [
      { pc: Number(to), condition, jumped: true },
      { pc: state.pc, condition: not(condition), jumped: false },
    ];
    const only = (side: (typeof sides)[number], why: string): "stop" | void => {
      path.require(side.condition, why);
      return side.jumped ? this.#jump(path, path.graph.constant(to)) : undefined;
    };
    if (!this.frame.code.isDestination(to)) return this.#failUnless(path, not(condition));
    const doomed = this.frame.isVital
      ? sides.findIndex(({ pc }) => this.flow.isDoomed(this.#pointOf({ ...state, pc })))
      : -1;
    if (doomed >= 0) return only(sides[1 - doomed], "reverts");

    // A loop over a list of lists ends where the longest does.
    const isRepeated = state.path.some(({ branch }) => branch === this.#branches.get(state.pc));
    const likely = isRepeated ? likelyRanges(facts)(condition) : BIT;
    if (likely.min === likely.max) return only(sides[likely.min === 1n ? 0 : 1], OUT_OF_BOUNDS);

    const { maxLoops } = this.executor.settings;
    const earlier = state.path.filter(({ branch }) => branch === this.#branches.get(state.pc));
    const isMany = earlier.length >= (maxLoops ?? MAX_ROUNDS);
    const rounds = isMany
      ? roundsSince(
          earlier.map(({ trail }) => trail!),
          state.trail!,
        )
      : 0;
    if (maxLoops === undefined && rounds >= MAX_ROUNDS) {
      path.world.fixInputsOf(condition);
      path.refuse(
        `has a loop whose end depends on ${nameOfInputs(inputsOf([condition]))}`,
        "Set the program's `maxLoops`.",
      );
    }
    if (maxLoops !== undefined && rounds >= maxLoops) {
      const why = `goes round a loop more than the ${maxLoops} times of \`maxLoops\``;
      const { jumped } = earlier[earlier.length - 1];
      if (jumped !== undefined) return only(sides[jumped ? 1 : 0], why);
      if (rounds > maxLoops) path.require(path.graph.constant(0), why);
    }
    for (const { pc, condition, jumped } of sides) {
      const fork = this.#fork(state, condition, jumped);
      if (fork !== undefined) this.#wait({ ...fork, pc });
    }
    return "stop";
  }

  async #call(path: Path, name: string, operands: Term[]): Promise<Term | "stop"> {
    const { executor, frame } = this;
    const { graph, state, world } = path;
    const [inputAt, inputSize, outputAt, outputSize] = operands.slice(-4);
    if (name === "CALL" && fixedValue(settled(path.facts, operands[2])) !== 0n) path.refuse("sends ether");
    if (frame.depth >= MAX_DEPTH) path.refuse(`nests over ${MAX_DEPTH} calls`);
    const target = slice(operands[1], 0, 160);
    const addresses = target === world.prover ? [] : path.choices(target, "calls an address", MAX_TARGETS);
    if (addresses.length > 1)
      return this.#split(path, operands.with(1, target), target, addresses, (value) => graph.constant(value));
    const [address] = addresses;
    const calldata = path.load(inputAt, inputSize);

    let success = graph.constant(1);
    if (address === BigInt(HOST)) {
      if (!frame.isOwn) path.refuse("calls a contract that uses a function of Prover's");
      state.returned = askHost(path, calldata, executor.settings);
    } else if (address === IDENTITY) state.returned = calldata;
    else if (address === SHA256)
      state.returned = bytesOf(graph, cellsOf(hashOf("sha256", path.facts, calldata)));
    else {
      const isSelf = address === undefined || address === fixedValue(world.prover);
      if (isSelf && !frame.isOwn) path.refuse("is called back by a contract that it calls");
      const isDelegated = name === "DELEGATECALL";
      const isOwn = frame.isOwn && (isSelf || isDelegated);
      const site = frame.isOwn && !isOwn ? state.destination : frame.site;
      const code = isSelf ? world.ground.code : await codeOf(path, site, address);
      const afterFailure = this.flow.pointAt(state.pc, [...executor.outlineOf(state.stack), FALSE]);
      const callee = {
        address: isDelegated ? frame.address : isSelf ? world.prover : graph.constant(address),
        caller: isDelegated ? frame.caller : frame.address,
        ...{ calldata, site, isOwn, depth: frame.depth + 1 },
        isStatic: frame.isStatic || name === "STATICCALL",
        isVital: frame.isVital && this.flow.isDoomed(afterFailure),
      };
      const end = await executor.call(code, callee, {
        ...state,
        destination: isOwn ? state.destination : site,
      });
      graph.place = state.place;
      if (end === undefined) throw new DeadEnd();
      [[success], state.returned, state.facts] = [end.stack, end.returned, end.facts];
    }
    const { cells, length } = state.returned;
    const wanted = settled(path.facts, outputSize);
    path.save(outputAt, {
      cells: cells.slice(0, path.most(wanted)),
      length: select(less(length, wanted), length, wanted),
    });
    return success;
  }
}

async function codeOf(path: Path, site: Frame["site"], address: bigint): Promise<Uint8Array> {
  const { world, state } = path;
  const isPrecompile = (address > 0n && address <= LAST_PRECOMPILE) || address === P256;
  if (isPrecompile || (await world.sample(site)).rules.isRefusedAddress(addressOf(address)))
    path.refuse(`calls the precompile ${address === 1n ? "ecrecover" : `at 0x${address.toString(16)}`}`);
  const code = await world.code(state, site, address);
  return code[0] === 0xef
    ? path.refuse(`calls ${addressOf(address)}, whose code is a delegation or is not the EVM's`)
    : code;
}
