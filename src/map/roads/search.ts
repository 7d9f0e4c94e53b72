// A* over the states, steered by the landmarks.
//
// A label is a state together with the most open access met on the way to it,
// and its cost is that of entering the state's arc. A drive that never reaches
// an open road pays at its end for the entries that it was spared. Otherwise
// hours of forest track between two driveways would beat the main road.
import FlatQueue from "flatqueue";
import { CLOSED, OPEN } from "./access.ts";
import {
  ENTRY_PENALTY,
  type Graph,
  LANDMARKS,
  PENALTY_SECONDS,
  turnCost,
} from "./graph.ts";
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

const ENTRY_COST = ENTRY_PENALTY * PENALTY_SECONDS;

/** Its arrays are made once, and a search touches only the labels that it meets. */
export class Search {
  readonly #graph: Graph;
  readonly #queue = new FlatQueue();
  readonly #costs: Float64Array;
  /** The label before, or the complement of a start's number. */
  readonly #before: Int32Array;
  /** `#round` if queued in this search, and one more if expanded since. */
  readonly #marks: Float64Array;
  #round = 0;
  /** The ends' own row of the landmark table, at its least favourable. */
  readonly #goal = new Float64Array(2 * LANDMARKS);

  constructor(graph: Graph) {
    this.#graph = graph;
    const labels = CLOSED * graph.arcOf.length;
    this.#costs = new Float64Array(labels);
    this.#before = new Int32Array(labels);
    this.#marks = new Float64Array(labels);
  }

  /** Gives up once it has expanded `steps` labels. */
  cheapest(
    starts: readonly Stop[],
    ends: readonly Stop[],
    steps: number,
  ): Drive | "none" | "too far" {
    const { arcOf, access } = this.#graph, count = arcOf.length;
    const queue = this.#queue, marks = this.#marks;
    const expanded = (this.#round += 2) + 1;
    queue.clear();
    this.#aimAt(ends);

    let least = Infinity, last = 0, reached: Stop | undefined;
    const visit = (
      state: number,
      level: number,
      cost: number,
      name: number,
    ) => {
      for (const end of ends) {
        if (end.arc !== arcOf[state] || cost + end.seconds < 0) continue;
        const total = cost + end.seconds + level * ENTRY_COST;
        if (total < least) [least, last, reached] = [total, name, end];
      }
      this.#expand(state, level, cost, name);
    };
    // A start's own label stays unmarked: a car may have to come round to it.
    starts.forEach(({ arc, seconds }, number) =>
      visit(arc, access[arc]!, -seconds, ~number)
    );
    while (queue.length > 0 && queue.peekValue()! < least) {
      const label = queue.pop()!;
      if (marks[label] === expanded) continue;
      if (steps-- === 0) return "too far";
      marks[label] = expanded;
      visit(label % count, label / count | 0, this.#costs[label]!, label);
    }
    if (!reached) return "none";

    const states = [];
    for (; last >= 0; last = this.#before[last]!) states.push(last % count);
    const start = starts[~last]!;
    states.push(start.arc);
    return { start, end: reached, states: states.reverse() };
  }

  #expand(state: number, level: number, cost: number, name: number): void {
    const graph = this.#graph, costs = this.#costs, marks = this.#marks;
    const { arcOf, access, firstTurn, turnTo } = graph;
    const leaving = cost + graph.seconds[arcOf[state]!]!;
    for (let turn = firstTurn[state]!; turn < firstTurn[state + 1]!; turn++) {
      const next = turnTo[turn]!, total = leaving + turnCost(graph, turn);
      const label = level === OPEN
        ? next
        : next + arcOf.length * Math.min(level, access[arcOf[next]!]!);
      if (marks[label]! >= this.#round && total >= costs[label]!) continue;
      marks[label] = this.#round;
      costs[label] = total;
      this.#before[label] = name;
      this.#queue.push(label, total + this.#leastFrom(next));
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
