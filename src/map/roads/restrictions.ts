// Turn restrictions: from relations, to runs of arcs, to a machine that follows a car through them.
import type { OsmRelation } from "../layer.ts";
import { CAR_KEYS, valuesOf } from "./access.ts";
import type { Junctions } from "./junctions.ts";

/** Members are given by their ids. */
export interface Restriction {
  readonly kind: string;
  readonly from: readonly number[];
  readonly viaNode: number | undefined;
  readonly viaWays: readonly number[];
  readonly to: readonly number[];
}

const MAX_MEMBERS = 64;
const TYPES = ["restriction", ...CAR_KEYS.map((key) => `restriction:${key}`)];

export function restrictionOf(
  { tags, members }: OsmRelation,
): Restriction | undefined {
  if (!TYPES.includes(tags.type ?? "") || members.length > MAX_MEMBERS) return;
  if (valuesOf(tags.except ?? "").some((who) => CAR_KEYS.includes(who))) return;
  const kind =
    CAR_KEYS.map((key) => tags[`restriction:${key}`]).find(Boolean) ??
      tags.restriction ?? "";
  // A turn that is forbidden on red is allowed on green.
  if (!/^(no|only)_/.test(kind) || kind.endsWith("_on_red")) return;
  const ids = (type: string, role: string) =>
    members.filter((member) => member.type === type && member.role === role)
      .map(({ id }) => id);
  return {
    kind,
    from: ids("way", "from"),
    viaNode: ids("node", "via")[0],
    viaWays: ids("way", "via"),
    to: ids("way", "to"),
  };
}

/** After the arcs of `run`, a car must take one of `to`, or must take none. */
export interface Rule {
  readonly run: readonly number[];
  readonly to: readonly number[];
  readonly only: boolean;
}

/** A way's open arcs in order: those along it, and those against it. */
export type ArcsOfWay = (way: number) => number[][];

/** Gives nothing if the members are missing, closed to cars or not joined up. */
export function rulesOf(
  { kind, from, viaNode, viaWays, to }: Restriction,
  arcsOf: ArcsOfWay,
  { head, ids }: Junctions,
): Rule[] {
  const follows = (arc: number, next: number) => head[arc] === head[next ^ 1];

  // The members come in any order, and each may point either way.
  function runFrom(arc: number): number[] | undefined {
    if (viaWays.length === 0) {
      return ids[head[arc]!] === viaNode ? [arc] : undefined;
    }
    const run = [arc];
    const left = viaWays.map(arcsOf);
    const joins = (arcs: number[]) =>
      arcs.length > 0 &&
      arcs.every((next, i) => follows(arcs[i - 1] ?? run.at(-1)!, next));
    while (left.length > 0) {
      const at = left.findIndex((directions) => directions.some(joins));
      if (at < 0) return;
      for (const next of left.splice(at, 1)[0]!.find(joins)!) run.push(next);
    }
    return run;
  }

  const exits = to.flatMap(arcsOf).flat();
  return from.flatMap(arcsOf).flat().flatMap((arc) => {
    const run = runFrom(arc);
    if (!run) return [];
    const last = run.at(-1)!;
    let to = exits.filter((exit) => follows(last, exit));
    // A way that runs through the junction offers both on and back.
    if (to.length > 1 && to.includes(last ^ 1)) {
      const back = kind.endsWith("u_turn");
      to = to.filter((exit) => (exit === (last ^ 1)) === back);
    }
    return to.length > 0 ? [{ run, to, only: kind.startsWith("only_") }] : [];
  });
}

/** The start of one or more runs. */
interface Prefix {
  readonly longer: Map<number, number>;
  readonly checks: Pick<Rule, "to" | "only">[];
  /** The state of the longest prefix that this one ends with. */
  shorter: number | undefined;
}

/**
 * An Aho-Corasick machine over arcs, so that restrictions may overlap. A state
 * is the longest start of a run that the car has just driven.
 */
export class Restrictions {
  /** The arc of each state past the arcs' own. */
  readonly copies: number[] = [];
  readonly #prefixes = new Map<number, Prefix>();

  constructor(rules: readonly Rule[], arcs: number) {
    for (const { run, to, only } of rules) {
      let prefix = this.#prefix(run[0]!);
      for (const arc of run.slice(1)) {
        if (only) prefix.checks.push({ to: [arc], only });
        if (!prefix.longer.has(arc)) {
          prefix.longer.set(arc, arcs + this.copies.push(arc) - 1);
        }
        prefix = this.#prefix(prefix.longer.get(arc)!);
      }
      prefix.checks.push({ to, only });
    }
    const byLength = [...this.#prefixes.keys()].filter((state) => state < arcs);
    for (const state of byLength) {
      const { longer, shorter } = this.#prefix(state);
      for (const [arc, next] of longer) {
        this.#prefix(next).shorter = this.after(shorter, arc);
        byLength.push(next);
      }
    }
  }

  allows(state: number, arc: number): boolean {
    for (let at = this.#find(state); at; at = this.#find(at.shorter)) {
      if (at.checks.some(({ to, only }) => to.includes(arc) !== only)) {
        return false;
      }
    }
    return true;
  }

  after(state: number | undefined, arc: number): number {
    for (let at = this.#find(state); at; at = this.#find(at.shorter)) {
      const next = at.longer.get(arc);
      if (next !== undefined) return next;
    }
    return arc;
  }

  #find(state: number | undefined): Prefix | undefined {
    return state === undefined ? undefined : this.#prefixes.get(state);
  }

  #prefix(state: number): Prefix {
    let prefix = this.#prefixes.get(state);
    if (!prefix) {
      prefix = { longer: new Map(), checks: [], shorter: undefined };
      this.#prefixes.set(state, prefix);
    }
    return prefix;
  }
}
