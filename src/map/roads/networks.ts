// Which roads hang together.
import { OPEN } from "./access.ts";
import type { Edges, Turns } from "./graph.ts";

/** A network with less open road, counting each direction, is a cut-off piece. */
const LARGE_METRES = 10_000;

/** Names each edge's island by one of its edges. */
export function islandsOf(
  { metres }: Edges,
  { arcOf, firstTurn, turnTo }: Turns,
): Int32Array {
  const island = new Int32Array(metres.length).map((_, edge) => edge);
  function root(edge: number): number {
    while (island[edge] !== edge) edge = island[edge] = island[island[edge]!]!;
    return edge;
  }
  for (let state = 0; state < arcOf.length; state++) {
    for (let turn = firstTurn[state]!; turn < firstTurn[state + 1]!; turn++) {
      island[root(arcOf[turnTo[turn]!]! >> 1)] = root(arcOf[state]! >> 1);
    }
  }
  return island.map((_, edge) => root(edge));
}

/** Tarjan's algorithm, without recursion. Leaves out the states on no cycle. */
function* stronglyConnected(
  { firstTurn, turnTo }: Turns,
): Generator<Int32Array> {
  const states = firstTurn.length - 1;
  const DONE = states + 1;
  // A state's place on the stack, counting from 1, stands for its visit number.
  const place = new Int32Array(states), low = new Int32Array(states);
  const stack = new Int32Array(states), path = new Int32Array(states);
  const nextTurn = firstTurn.slice();
  for (let root = 0, height = 0; root < states; root++) {
    if (place[root] !== 0) continue;
    path[0] = root;
    for (let depth = 0; depth >= 0;) {
      const state = path[depth]!;
      if (place[state] === 0) {
        stack[height++] = state;
        place[state] = low[state] = height;
      }
      if (nextTurn[state]! < firstTurn[state + 1]!) {
        const next = turnTo[nextTurn[state]!]!;
        if (place[next] === 0) {
          path[++depth] = next;
        } else {
          low[state] = Math.min(low[state]!, low[next]!);
          nextTurn[state]!++;
        }
        continue;
      }
      depth--;
      if (low[state] !== place[state]) continue;
      const members = stack.subarray(place[state]! - 1, height);
      height -= members.length;
      for (const member of members) low[member] = DONE;
      if (members.length > 1) yield members.slice();
    }
  }
}

/**
 * The states of each island's longest strongly connected network, if that is
 * large or the longest of all.
 */
export function mainNetworks(
  { metres, stopping }: Edges,
  turns: Turns,
  island: Int32Array,
): Int32Array[] {
  const edgeOf = (state: number) => turns.arcOf[state]! >> 1;
  const longest = new Map<number, { states: Int32Array; length: number }>();
  let record = 0;
  for (const states of stronglyConnected(turns)) {
    const length = states.map(edgeOf).reduce(
      (sum, edge) => stopping[edge] === OPEN ? sum + metres[edge]! : sum,
      0,
    );
    const key = island[edgeOf(states[0]!)]!;
    if (length > (longest.get(key)?.length ?? 0)) {
      longest.set(key, { states, length });
    }
    record = Math.max(record, length);
  }
  return [...longest.values()]
    .filter(({ length }) => length >= Math.min(LARGE_METRES, record))
    .map(({ states }) => states);
}
