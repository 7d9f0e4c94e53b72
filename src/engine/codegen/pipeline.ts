// A source, and the one loop that its rows run through.
import type { Plan, Variable } from "../../planner/plan.ts";
import type { Value } from "../../types/value.ts";
import { Account, type Budget } from "../budget.ts";
import { isPause, type Outer, type Source, type Work } from "../stream.ts";
import { boxed, type Cell, readCells } from "./cells.ts";
import { Code, type Loop, type Slot, STOPPED } from "./code.ts";
import { js } from "./js.ts";
import { keepWarm } from "./warm.ts";

/** Compiles the inputs of an operator, whatever they are. */
export interface Compiler {
  readonly budget: Budget;
  /** A pipeline that has the plan's rows at hand, and is open for more steps. */
  pipeline(plan: Plan): Pipeline;
  source(plan: Plan): Source;
  /** Like `source`, but its batches may hold other columns too, in any order. */
  looseSource(plan: Plan): Source;
}

// The budget is checked between slices of a batch. They start short and grow
// while they are quick, so that costly rows cannot hold up the event loop.
const FIRST_SLICE = 16;
const LONGEST_SLICE = 8192;
const QUICK_MS = 1;
const SLOW_MS = 8;

export class Pipeline {
  readonly code: Code = new Code();
  /** Holds what one run builds. The next run starts by releasing it. */
  readonly memory: Account;
  /** The variables at hand at the end of the code so far. */
  readonly cells: Map<number, Cell>;
  readonly #resets: ((outer: Outer) => void)[] = [];
  readonly #preparations: ((outer: Outer) => Work<boolean>)[] = [];
  #loop: Loop | undefined;
  #slice = FIRST_SLICE;

  constructor(readonly compiler: Compiler, private readonly source: Source) {
    const { code } = this;
    this.memory = new Account(compiler.budget);
    code.specialise(source.columns.map(({ type }) => type).join());
    const listed = js`vectors[${source.columns.length}].values`;
    const row = source.selected
      ? code.declare(js`${code.hoist(listed)}[row]`)
      : js`row`;
    this.cells = new Map(
      readCells(source, js`vectors`, row, (array) => code.hoist(array)),
    );
  }

  /** A variable of this row, or else of the query around this one. */
  cell({ id }: Variable): Cell {
    let cell = this.cells.get(id);
    if (!cell) {
      const { name } = this.state((outer) => outer.get(id) as Value);
      this.cells.set(id, cell = boxed(name));
    }
    return cell;
  }

  /** A slot that is filled anew for each run. */
  state<State>(create: (outer: Outer) => State): Slot<State> {
    const slot = this.code.slot<State>();
    this.#resets.push((outer) => slot.value = create(outer));
    return slot;
  }

  /** Work to do before each run. It says whether any row can come through. */
  prepare(work: (outer: Outer) => Work<boolean>): void {
    this.#preparations.push(work);
  }

  *run(outer: Outer): Work {
    const loop = this.#loop ??= this.code.compile();
    const { budget } = this.compiler;
    this.memory.release();
    for (const reset of this.#resets) reset(outer);
    for (const work of this.#preparations) if (!(yield* work(outer))) return;
    for (const item of this.source.read(outer)) {
      if (isPause(item)) {
        yield item;
        continue;
      }
      if (item.length === 0) yield budget.pause();
      for (let row = 0; row < item.length;) {
        const to = Math.min(item.length, row + this.#slice);
        const started = performance.now();
        const outcome = loop(item.vectors, row, to);
        row = typeof outcome === "number"
          ? outcome
          : yield* this.#pace(outcome);
        const now = performance.now();
        this.#resize(now - started);
        yield budget.pause(now);
        if (row === STOPPED) return;
      }
    }
    if (this.#slice === LONGEST_SLICE) keepWarm(loop, budget.usedBytes);
  }

  *#pace(steps: Work<number>): Work<number> {
    while (true) {
      const step = steps.next();
      if (step.done) return step.value;
      yield step.value ?? this.compiler.budget.pause();
    }
  }

  #resize(elapsedMs: number): void {
    if (elapsedMs < QUICK_MS) {
      this.#slice = Math.min(LONGEST_SLICE, this.#slice * 4);
    } else if (elapsedMs > SLOW_MS) {
      this.#slice = Math.ceil(this.#slice / 4);
    }
  }
}
