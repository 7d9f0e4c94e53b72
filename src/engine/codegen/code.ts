// Assembles one loop, and compiles it or finds it compiled.
import { MsqlError } from "../../types/error.ts";
import type { Vector } from "../../types/vector.ts";
import type { Work } from "../stream.ts";
import { joined, type Js, js } from "./js.ts";

/** Runs rows `from` to `to`. Gives the next row to run, or `STOPPED`. */
export type Loop = (
  vectors: readonly Vector[],
  from: number,
  to: number,
) => number | Work<number>;

type Compiled = (
  slots: unknown[],
  ...rest: Parameters<Loop>
) => ReturnType<Loop>;

export const STOPPED = -1;

/** A value that the loop is given: literals, functions and state all are. */
export interface Slot<Value> {
  readonly name: Js;
  value: Value;
}

// V8's optimiser copies what it knows of every variable at every branch, which
// took gigabytes on a CASE of 2,000 branches. So a huge loop keeps most of its
// constants in an array, and has yields, at which the optimiser forgets.
const MOST_HOISTED_VARIABLES = 64;
const MOST_LINES_BETWEEN_PAUSES = 150;

const CACHED_CHARACTERS = 2_000_000;
const cache = new Map<string, Compiled>();
let cachedCharacters = 0;

/** Queries of one shape share a function, which stays hot between them. */
function compiled(source: string): Compiled {
  let loop = cache.get(source);
  if (loop) cache.delete(source);
  else {
    loop = new Function(source)() as Compiled;
    cachedCharacters += source.length;
  }
  cache.set(source, loop);
  for (const oldest of cache.keys()) {
    if (cachedCharacters <= CACHED_CHARACTERS) break;
    cachedCharacters -= oldest.length;
    cache.delete(oldest);
  }
  return loop;
}

export class Code {
  readonly #slots: unknown[] = [];
  readonly #prologue: Js[] = [];
  readonly #body: Js[] = [];
  readonly #closers: Js[] = [];
  readonly #offsets: number[] = [];
  #names = 0;
  #identity = 0;
  #pauses = false;
  #lastPause = 0;

  name(): Js {
    return js`v${this.#names++}`;
  }

  slot<Value>(initial?: Value): Slot<Value> {
    const slots = this.#slots, index = slots.push(initial) - 1;
    return {
      name: this.hoist(js`slots[${index}]`),
      get value(): Value {
        return slots[index] as Value;
      },
      set value(next: Value) {
        slots[index] = next;
      },
    };
  }

  constant(value: unknown): Js {
    return this.slot(value).name;
  }

  /** Names a value that is the same for a whole run of the loop. */
  hoist(value: Js): Js {
    const spilled = this.#prologue.length - MOST_HOISTED_VARIABLES;
    const name = spilled < 0 ? this.name() : js`spill[${spilled}]`;
    const keyword = spilled < 0 ? js`const ` : js``;
    this.#prologue.push(js`${keyword}${name} = ${value};`);
    return name;
  }

  /** Names a value here, for the row at hand. */
  declare(value: Js): Js {
    if (this.#body.length > this.#lastPause + MOST_LINES_BETWEEN_PAUSES) {
      this.pauseNowAndThen();
    }
    const name = this.name();
    this.line(js`const ${name} = ${value};`);
    return name;
  }

  variable(initial: Js): Js {
    const name = this.name();
    this.line(js`let ${name} = ${initial};`);
    return name;
  }

  line(line: Js): void {
    this.#body.push(line);
  }

  block(head: Js, body: () => void): void {
    this.line(js`${head} {`);
    body();
    this.line(js`}`);
  }

  /** Starts a block that holds the rest of the pipeline. */
  open(head: Js, closer: Js = js`}`): void {
    this.line(js`${head} {`);
    this.#closers.push(closer);
  }

  /** Errors from here on point at this place in the SQL. */
  blame(offset: number): void {
    this.line(js`blamed = ${this.#offsets.push(offset) - 1};`);
  }

  /**
   * Keeps apart loops that read alike but call different functions. Shared,
   * their calls would have many targets, and none would be inlined.
   */
  specialise(signature: string): void {
    for (let i = 0; i < signature.length; i++) {
      this.#identity = Math.imul(this.#identity, 31) + signature.charCodeAt(i);
    }
  }

  /** Marks the loop as one that yields, which makes it a generator. */
  pausing(expression: Js): Js {
    this.#pauses = true;
    return expression;
  }

  /** Belongs in every inner loop, since one row may then take any time. */
  pauseNowAndThen(): void {
    this.#lastPause = this.#body.length;
    this.line(this.pausing(js`if (--fuel < 0) { fuel = 2048; yield; }`));
  }

  /** Brings the next check of the budget forward, after a costly step. */
  hurryIf(condition: Js): void {
    this.line(js`if (${condition}) { to = row + 1; fuel = 0; }`);
  }

  compile(): Loop {
    const offsets = this.#offsets, slots = this.#slots;
    const locate = this.constant((error: unknown, blamed: number) =>
      error instanceof MsqlError && blamed >= 0
        ? error.at(offsets[blamed]!)
        : error
    );
    const lines = (list: readonly Js[]): Js => joined(list, js`\n`);
    // In parentheses V8 compiles the function at once, and so parses it only once.
    const loop = compiled(String(js`"use strict"; // ${this.#identity}
return (${
      this.#pauses ? js`function*` : js`function`
    } (slots, vectors, from, to) {
const spill = [];
${lines(this.#prologue)}
let row = from, blamed = -1, fuel = 64;
try {
for (; row < to; row++) {
${lines(this.#body)}
${lines(this.#closers.toReversed())}
}
} catch (error) { throw ${locate}(error, blamed); }
return row;
});`));
    return (vectors, from, to) => loop(slots, vectors, from, to);
  }
}
