// A* over the states, steered by the landmarks. A state's cost is that of
// entering its arc.
import FlatQueue from "flatqueue";
import { type Graph, LANDMARKS, turnCost } from "./graph.ts";
import type { Spot } from "./snap.ts";

/** A spot, passed in one direction. */
export interface Stop {
  readonly spot: Spot;
  readonly arc: number;
  /** From the start of the arc to the spot. */
  readonly seconds: number;
}

export interface Drive {
  readonly start: Stop;
  readonly end: Stop;
  /** From the start's state to the end's. */
  readonly states: readonly number[];
}

/** Its arrays are made once, and a search touches only the states that it meets. */
export class Search {
  readonly #graph: Graph;
  readonly #queue = new FlatQueue();
  readonly #costs: Float64Array;
  /** The state before, or the complement of a start's number. */
  readonly #before: Int32Array;
  /** `#round` if queued in this search, and one more if expanded since. */
  readonly #marks: Float64Array;
  #round = 0;
  /** The ends' own row of the landmark table, at its least favourable. */
  readonly #goal = new Float64Array(2 * LANDMARKS);

  constructor(graph: Graph) {
    this.#graph = graph;
    this.#costs = new Float64Array(graph.arcOf.length);
    this.#before = new Int32Array(graph.arcOf.length);
    this.#marks = new Float64Array(graph.arcOf.length);
  }

  /** Gives up once it has expanded `steps` states. */
  cheapest(
    starts: readonly Stop[],
    ends: readonly Stop[],
    steps: number,
  ): Drive | "none" | "too far" {
    const { arcOf } = this.#graph;
    const queue = this.#queue, marks = this.#marks;
    const expanded = (this.#round += 2) + 1;
    queue.clear();
    this.#aimAt(ends);

    let least = Infinity, last = 0, reached: Stop | undefined;
    // A start's own state stays unmarked: a car may have to come round to it.
    starts.forEach((start, number) => {
      this.#expand(start.arc, -start.seconds, ~number);
      for (const end of ends) {
        const cost = end.seconds - start.seconds;
        if (end.arc !== start.arc || cost < 0 || cost >= least) continue;
        [least, last, reached] = [cost, ~number, end];
      }
    });
    while (queue.length > 0 && queue.peekValue()! < least) {
      const state = queue.pop()!;
      if (marks[state] === expanded) continue;
      if (steps-- === 0) return "too far";
      marks[state] = expanded;
      const cost = this.#costs[state]!;
      for (const end of ends) {
        if (end.arc !== arcOf[state] || cost + end.seconds >= least) continue;
        [least, last, reached] = [cost + end.seconds, state, end];
      }
      this.#expand(state, cost, state);
    }
    if (!reached) return "none";

    const states = [];
    for (; last >= 0; last = this.#before[last]!) states.push(last);
    const start = starts[~last]!;
    states.push(start.arc);
    return { start, end: reached, states: states.reverse() };
  }

  #expand(state: number, cost: number, name: number): void {
    const graph = this.#graph, costs = this.#costs, marks = this.#marks;
    const { firstTurn, turnTo } = graph;
    const leaving = cost + graph.seconds[graph.arcOf[state]!]!;
    for (let turn = firstTurn[state]!; turn < firstTurn[state + 1]!; turn++) {
      const next = turnTo[turn]!, total = leaving + turnCost(graph, turn);
      if (marks[next]! >= this.#round && total >= costs[next]!) continue;
      marks[next] = this.#round;
      costs[next] = total;
      this.#before[next] = name;
      this.#queue.push(next, total + this.#leastFrom(next));
    }
  }

  #aimAt(ends: readonly Stop[]): void {
    const { landmarks, nextCopy } = this.#graph;
    const goal = this.#goal.fill(Infinity).fill(-Infinity, LANDMARKS);
    for (const { arc, seconds } of ends) {
      let state = arc;
      do {
        const row = 2 * LANDMARKS * state;
        for (let from = 0, to = LANDMARKS; from < LANDMARKS; from++, to++) {
          goal[from] = Math.min(goal[from]!, landmarks[row + from]! + seconds);
          goal[to] = Math.max(goal[to]!, landmarks[row + to]! - seconds);
        }
        state = nextCopy[state]!;
      } while (state !== 0);
    }
  }

  /** A lower bound on the cost still to come. Infinite if there is no way. */
  #leastFrom(state: number): number {
    const { landmarks } = this.#graph, goal = this.#goal;
    const row = 2 * LANDMARKS * state;
    let least = 0;
    for (let from = 0, to = LANDMARKS; from < LANDMARKS; from++, to++) {
      // Two infinities give NaN, which says nothing and compares false.
      const behind = goal[from]! - landmarks[row + from]!;
      const ahead = landmarks[row + to]! - goal[to]!;
      if (behind > least) least = behind;
      if (ahead > least) least = ahead;
    }
    return least;
  }
}
