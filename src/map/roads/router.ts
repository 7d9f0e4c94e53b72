// The quickest route by car. docs/routing.md states the rules.
import type { Sections } from "../layer.ts";
import { type Graph, LANDMARKS } from "./graph.ts";
import { type Route, routeOf } from "./route.ts";
import { type Drive, Search, type Stop } from "./search.ts";
import { Snapper, type Spot } from "./snap.ts";

const MAX_METRES_TO_ROAD = 2000;
/** How much further than a cut-off road the main network may be. */
const MAX_METRES_TO_NETWORK = 500;
const MAX_STEPS = 5_000_000;

/** Where a state's row of landmarks tells whether a main network joins it. */
const FROM_NETWORK = 0, TO_NETWORK = LANDMARKS;

export class Router {
  readonly #graph: Graph;
  readonly #snapper: Snapper;
  readonly #search: Search;
  readonly #steps: number;

  constructor(sections: Sections, steps = MAX_STEPS) {
    this.#graph = sections as Graph;
    this.#snapper = new Snapper(this.#graph);
    this.#search = new Search(this.#graph);
    this.#steps = steps;
  }

  /** Takes degrees. */
  route(
    fromLon: number,
    fromLat: number,
    toLon: number,
    toLat: number,
  ): Route | { error: string } {
    const from = this.#snap(fromLon, fromLat, MAX_METRES_TO_ROAD);
    const to = this.#snap(toLon, toLat, MAX_METRES_TO_ROAD);
    if (from.length === 0 || to.length === 0) {
      const which = from.length === 0 ? "start" : "end";
      return {
        error: `no road within ${MAX_METRES_TO_ROAD} m of the ${which}`,
      };
    }
    let drive = this.#drive(from, to);
    if (drive === "none") {
      const start = this.#onNetwork(from, fromLon, fromLat, TO_NETWORK);
      const end = this.#onNetwork(to, toLon, toLat, FROM_NETWORK);
      if (start !== from || end !== to) drive = this.#drive(start, end);
    }
    if (drive === "none") {
      return { error: "no route by car leads from the start to the end" };
    }
    if (drive === "too far") {
      return {
        error: `no route found within ${this.#steps} stretches of road; ` +
          "split the trip at a point on the way",
      };
    }
    return routeOf(this.#graph, drive);
  }

  #snap(
    lon: number,
    lat: number,
    limit: number,
    accepts?: (edge: number) => boolean,
  ): Spot[] {
    if (!(Math.abs(lon) <= 180 && Math.abs(lat) <= 90)) return [];
    return this.#snapper.nearest(lon * 1e7, lat * 1e7, limit, accepts);
  }

  /** Swaps spots that are cut off for the nearest that are not. */
  #onNetwork(spots: Spot[], lon: number, lat: number, column: number): Spot[] {
    const { landmarks, nextCopy } = this.#graph;
    const joins = (state: number): boolean =>
      landmarks[2 * LANDMARKS * state + column]! < Infinity ||
      (nextCopy[state] !== 0 && joins(nextCopy[state]!));
    const joined = (edge: number) => joins(2 * edge) || joins(2 * edge + 1);
    if (spots.some(({ edge }) => joined(edge))) return spots;
    return this.#snap(lon, lat, spots[0]!.away + MAX_METRES_TO_NETWORK, joined);
  }

  #drive(from: Spot[], to: Spot[]): Drive | "none" | "too far" {
    const { island } = this.#graph;
    const sharing = (spots: Spot[], others: Spot[]) =>
      spots.filter((a) => others.some((b) => island[a.edge] === island[b.edge]))
        .flatMap((spot) => this.#stopsAt(spot));
    const starts = sharing(from, to), ends = sharing(to, from);
    return this.#search.cheapest(starts, ends, this.#steps);
  }

  #stopsAt(spot: Spot): Stop[] {
    return [spot.share, 1 - spot.share].flatMap((share, against) => {
      const arc = 2 * spot.edge + against, whole = this.#graph.seconds[arc]!;
      return whole < Infinity ? [{ spot, arc, seconds: share * whole }] : [];
    });
  }
}
