// The roads layer, as it is stored.
//
// An edge is a stretch of road between two junctions. Edge e has two arcs: 2e
// along its points, and 2e + 1 against them. A search goes from state to state
// by turns. Arc a is also state a; the states after those are copies of arcs,
// for a car that is part of the way through a restriction with `via` ways.
import type { Coordinates } from "../layer.ts";

export type Edges = {
  readonly points: Coordinates;
  /** By edge, and one more. */
  readonly firstPoint: Int32Array;
  /** By edge. */
  readonly metres: Float32Array;
  /** By edge: its more open direction's access, or CLOSED for a ferry. */
  readonly stopping: Uint8Array;
  /** By arc. */
  readonly access: Uint8Array;
  /** By arc; infinite for one that is closed. */
  readonly seconds: Float32Array;
};

export type Turns = {
  /** By state. */
  readonly arcOf: Int32Array;
  /** By state: another state of the same arc, or 0 after the last. */
  readonly nextCopy: Int32Array;
  /** By state, and one more. */
  readonly firstTurn: Int32Array;
  /** By turn: the state that it leads to. */
  readonly turnTo: Int32Array;
  readonly turnSeconds: Uint8Array;
  /** By turn: how much it is avoided, in units of PENALTY_SECONDS. */
  readonly turnPenalty: Uint8Array;
};

export type Graph = Edges & Turns & {
  /** By edge. No turn leads from one island to another. */
  readonly island: Int32Array;
  /**
   * By state: the costs from each of its island's landmarks, then the costs to
   * each. They are infinite off the main network of a large island.
   */
  readonly landmarks: Float32Array;
  /** A Flatbush of the edges, or nothing if there are none. */
  readonly index: Uint8Array;
};

export const LANDMARKS = 4;
export const PENALTY_SECONDS = 600;
/** For each level of access that a turn goes up by: ten hours. */
export const ENTRY_PENALTY = 60;

/** What a search counts for a turn. Only its seconds count in a duration. */
export const turnCost = (turns: Turns, turn: number): number =>
  turns.turnSeconds[turn]! + PENALTY_SECONDS * turns.turnPenalty[turn]!;
