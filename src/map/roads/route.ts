import type { Coordinates } from "../layer.ts";
import type { Graph } from "./graph.ts";
import type { Drive } from "./search.ts";

export interface Route {
  readonly metres: number;
  readonly seconds: number;
  /** Two points or more, from the road at the start to the road at the end. */
  readonly path: Coordinates;
}

export function routeOf(graph: Graph, { start, end, states }: Drive): Route {
  const { points, firstPoint, firstTurn, turnTo } = graph;
  const path = [start.spot.lon, start.spot.lat];
  function visit(lon: number, lat: number): void {
    const n = path.length;
    if (lon !== path[n - 2] || lat !== path[n - 1]) path.push(lon, lat);
  }

  let metres = 0, seconds = 0;
  states.forEach((state, step) => {
    const arc = graph.arcOf[state]!, edge = arc >> 1, against = arc & 1;
    const entry = step === 0 ? start.spot : undefined;
    const exit = step === states.length - 1 ? end.spot : undefined;
    const low = against ? exit : entry, high = against ? entry : exit;
    const share = (high?.share ?? 1) - (low?.share ?? 0);
    metres += share * graph.metres[edge]!;
    seconds += share * graph.seconds[arc]!;
    if (!exit) {
      const turn = turnTo.indexOf(states[step + 1]!, firstTurn[state]);
      seconds += graph.turnSeconds[turn]!;
    }
    const first = low ? low.after + 1 : firstPoint[edge]!;
    const last = high ? high.after : firstPoint[edge + 1]! - 1;
    for (let n = 0; n <= last - first; n++) {
      const at = against ? last - n : first + n;
      visit(points[2 * at]!, points[2 * at + 1]!);
    }
  });
  visit(end.spot.lon, end.spot.lat);
  if (path.length === 2) path.push(end.spot.lon, end.spot.lat);
  return { metres, seconds, path: new Int32Array(path) };
}
