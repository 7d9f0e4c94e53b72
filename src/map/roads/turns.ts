// Lists the turns that a car may take from each state, with what each costs.
import { headingOf } from "../measure.ts";
import { groupBy } from "../groups.ts";
import { MsqlError } from "../../types/error.ts";
import { CLOSED, type Obstacle, OPEN } from "./access.ts";
import { type Edges, ENTRY_PENALTY, type Turns } from "./graph.ts";
import type { Junctions } from "./junctions.ts";
import type { Restrictions } from "./restrictions.ts";

const CORNER_SECONDS = 4;
const U_TURN_SECONDS = 20;

// Ten minutes, and an hour.
const DEAD_END_PENALTY = 1;
const U_TURN_PENALTY = 6;

/** The turns at a junction are the square of its roads. */
const MAX_ROADS_AT_NODE = 100;

const NO_OBSTACLE: Obstacle = { access: OPEN, seconds: 0 };

export function turnsOf(
  { points, firstPoint, access }: Edges,
  { ids, head }: Junctions,
  obstacles: ReadonlyMap<number, Obstacle>,
  restrictions: Restrictions,
): Turns {
  const arcs = head.length;
  const states = arcs + restrictions.copies.length;
  const { first, items: arriving } = groupBy(head, ids.length);
  const roadsAt = (junction: number) => first[junction + 1]! - first[junction]!;

  const arcOf = new Int32Array(states);
  const nextCopy = new Int32Array(states);
  let most = 0;
  for (let state = 0; state < states; state++) {
    const arc = state < arcs ? state : restrictions.copies[state - arcs]!;
    arcOf[state] = arc;
    if (state !== arc) {
      nextCopy[state] = nextCopy[arc]!;
      nextCopy[arc] = state;
    }
    const roads = roadsAt(head[arc]!);
    if (roads > MAX_ROADS_AT_NODE) {
      throw new MsqlError(
        "limit_exceeded",
        `${roads} roads meet at node ${ids[head[arc]!]}, ` +
          `and the limit is ${MAX_ROADS_AT_NODE}`,
      );
    }
    most += roads;
  }

  /** The way that a car faces as it enters each arc. */
  const headings = new Float32Array(arcs).map((_, arc) => {
    const start = firstPoint[arc >> 1]!, end = firstPoint[(arc >> 1) + 1]! - 1;
    return arc & 1
      ? headingOf(points, end, end - 1)
      : headingOf(points, start, start + 1);
  });
  const isCorner = (arc: number, next: number) =>
    Math.cos(headings[arc ^ 1]! - headings[next]!) > -Math.SQRT1_2;

  const firstTurn = new Int32Array(states + 1);
  const turnTo = new Int32Array(most);
  const turnSeconds = new Uint8Array(most);
  const turnPenalty = new Uint8Array(most);
  let count = 0;

  function add(state: number, next: number, seconds: number, penalty: number) {
    if (access[next] === CLOSED || !restrictions.allows(state, next)) return;
    turnTo[count] = restrictions.after(state, next);
    turnSeconds[count] = seconds;
    turnPenalty[count++] = penalty;
  }

  function addTurnsFrom(state: number, arc: number): void {
    const junction = head[arc]!;
    const obstacle = obstacles.get(ids[junction]!) ?? NO_OBSTACLE;
    const entering = (level: number) =>
      ENTRY_PENALTY * Math.max(0, level - access[arc]!);
    for (let at = first[junction]!; at < first[junction + 1]!; at++) {
      const next = arriving[at]! ^ 1;
      if (next === (arc ^ 1) || obstacle.access === CLOSED) continue;
      const corner = roadsAt(junction) > 2 && isCorner(arc, next);
      add(
        state,
        next,
        obstacle.seconds + (corner ? CORNER_SECONDS : 0),
        entering(Math.max(obstacle.access, access[next]!)),
      );
    }
    const deadEnd = count === firstTurn[state];
    const penalty = deadEnd ? DEAD_END_PENALTY : U_TURN_PENALTY;
    add(state, arc ^ 1, U_TURN_SECONDS, penalty + entering(access[arc ^ 1]!));
  }

  for (let state = 0; state < states; state++) {
    if (access[arcOf[state]!] !== CLOSED) addTurnsFrom(state, arcOf[state]!);
    firstTurn[state + 1] = count;
  }
  return {
    arcOf,
    nextCopy,
    firstTurn,
    turnTo: turnTo.slice(0, count),
    turnSeconds: turnSeconds.slice(0, count),
    turnPenalty: turnPenalty.slice(0, count),
  };
}
