// The costs from and to the four extremes of each main network. By the triangle
// inequality they bound the cost between any two states, which steers a search.
import FlatQueue from "flatqueue";
import { groupBy } from "../groups.ts";
import { type Edges, LANDMARKS, turnCost, type Turns } from "./graph.ts";

/** The turns from each state or to it, with the states at their other ends. */
interface Links {
  readonly first: Int32Array;
  readonly other: Int32Array;
  readonly costs: Float32Array;
}

function linksOf({ seconds }: Edges, turns: Turns): Links[] {
  const { arcOf, firstTurn, turnTo } = turns;
  const turnFrom = new Int32Array(turnTo.length);
  const costs = new Float32Array(turnTo.length);
  for (let state = 0; state < arcOf.length; state++) {
    for (let turn = firstTurn[state]!; turn < firstTurn[state + 1]!; turn++) {
      turnFrom[turn] = state;
      costs[turn] = seconds[arcOf[state]!]! + turnCost(turns, turn);
    }
  }
  const { first, items } = groupBy(turnTo, arcOf.length);
  return [{ first: firstTurn, other: turnTo, costs }, {
    first,
    other: items.map((turn) => turnFrom[turn]!),
    costs: costs.map((_, at) => costs[items[at]!]!),
  }];
}

function costsFrom(sources: number[], links: Links): Float64Array {
  const { first, other, costs } = links;
  const best = new Float64Array(first.length - 1).fill(Infinity);
  const queue = new FlatQueue();
  for (const state of sources) queue.push(state, best[state] = 0);
  while (queue.length > 0) {
    const cost = queue.peekValue()!, state = queue.pop()!;
    if (cost > best[state]!) continue;
    for (let at = first[state]!; at < first[state + 1]!; at++) {
      const next = other[at]!, total = cost + costs[at]!;
      if (total < best[next]!) queue.push(next, best[next] = total);
    }
  }
  return best;
}

export function landmarksOf(
  edges: Edges,
  turns: Turns,
  networks: Int32Array[],
): Float32Array {
  const table = new Float32Array(2 * LANDMARKS * turns.arcOf.length);
  const directions = linksOf(edges, turns);
  for (let side = 0; side < LANDMARKS; side++) {
    const reach = (state: number) => {
      const point = edges.firstPoint[turns.arcOf[state]! >> 1]!;
      return edges.points[2 * point + (side & 1)]! * (side & 2 ? -1 : 1);
    };
    // Islands do not touch, so one search serves them all.
    const extremes = networks.map((states) =>
      states.reduce((a, b) => reach(b) > reach(a) ? b : a)
    );
    directions.forEach((links, direction) => {
      costsFrom(extremes, links).forEach((cost, state) => {
        table[(2 * state + direction) * LANDMARKS + side] = cost;
      });
    });
  }
  return table;
}
