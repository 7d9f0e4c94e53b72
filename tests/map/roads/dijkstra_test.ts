// The router against a plain Dijkstra, which remembers a car's last few nodes
// and reads each restriction as a piece of text that a path may not contain.
import * as fc from "fast-check";
import { assert } from "../../support/assert.ts";
import { sketch } from "./sketch.ts";

const NODES = [..."abcdefghijkl"];
const PLACES = Object.fromEntries(
  NODES.map((node, i) => [node, [i % 4 * 20, Math.floor(i / 4) * 30]]),
);
const metres = ([from, to]) =>
  100 * Math.hypot(...PLACES[from].map((at, i) => at - PLACES[to][i]));
const STREETS = NODES.flatMap((from, i) =>
  NODES.slice(i + 1).map((to) => from + to).filter((way) => metres(way) <= 3000)
);
const reversed = ([from, to]) => to + from;

const street = fc.record({
  oneway: fc.constantFrom("no", "no", "no", "no", "yes", "-1", "reversible"),
  access: fc.constantFrom(...Array(7).fill("yes"), "destination", "private"),
  limit: fc.integer({ min: 20, max: 100 }),
});
const spot = fc.tuple(fc.nat(999), fc.integer({ min: 3, max: 7 }));
const town = fc.record({
  streets: fc.tuple(...STREETS.map(() => street)),
  bollard: fc.constantFrom(...NODES),
  walks: fc.array(
    fc.tuple(
      fc.boolean(),
      fc.array(fc.nat(999), { minLength: 2, maxLength: 4 }),
    ),
    { minLength: 8, maxLength: 20 },
  ),
  trips: fc.array(fc.tuple(spot, spot), { minLength: 12, maxLength: 12 }),
});

function arcsOf(streets) {
  return new Map(STREETS.flatMap((way, i) => {
    const { oneway, access, limit } = streets[i];
    const level = ["yes", "destination", "private"].indexOf(access);
    const arc = { way, level, seconds: metres(way) * 3.6 / (0.85 * limit) };
    const names = {
      no: [way, reversed(way)],
      yes: [way],
      "-1": [reversed(way)],
    };
    return (names[oneway] ?? []).map((name) => [name, arc]);
  }));
}

/** The seconds of the cheapest legal drive. An end is an arc and a share of it. */
function plainly(arcs, rules, bollard, starts, ends) {
  const breaks = (path) =>
    rules.some(({ only, nodes }) =>
      only
        ? [...nodes].some((node, i) =>
          i >= 2 && path.slice(0, -1).endsWith(nodes.slice(0, i)) &&
          path.at(-1) !== node
        )
        : path.endsWith(nodes)
    );
  const open = starts.map(([path, share]) => {
    const seconds = -share * arcs.get(path).seconds;
    return { path, seconds, cost: seconds, lowest: arcs.get(path).level };
  });
  const done = new Set();
  let best = { cost: Infinity };
  while (open.length > 0) {
    const { path, seconds, cost, lowest } = open.sort((a, b) => b.cost - a.cost)
      .pop();
    if (cost > best.cost) break;
    if (done.has(path + lowest)) continue;
    done.add(path + lowest);
    const name = path.slice(-2), [from, at] = name, arc = arcs.get(name);
    for (const [end, share] of ends) {
      const rest = share * arc.seconds;
      const total = cost + rest + 36_000 * lowest;
      if (end === name && seconds + rest >= 0 && total < best.cost) {
        best = { cost: total, seconds: seconds + rest };
      }
    }
    const roads = NODES.filter((to) => arcs.has(at + to) || arcs.has(to + at));
    const exits = roads.filter((to) =>
      arcs.has(at + to) && !breaks(path + to) && (at !== bollard || to === from)
    );
    for (const to of exits) {
      const straight = PLACES[from].some((value, i) => value === PLACES[to][i]);
      const turn = to === from ? 20 : straight || roads.length < 3 ? 0 : 4;
      const penalty = (to !== from ? 0 : exits.length === 1 ? 600 : 3600) +
        36_000 * Math.max(0, arcs.get(at + to).level - arc.level);
      open.push({
        path: (path + to).slice(-4),
        lowest: Math.min(lowest, arcs.get(at + to).level),
        seconds: seconds + arc.seconds + turn,
        cost: cost + arc.seconds + turn + penalty,
      });
    }
  }
  return best.seconds;
}

Deno.test("routes agree with a plain Dijkstra on random towns", async () => {
  let found = 0, refused = 0;
  const towns = await fc.sample(town, { seed: 20240611, numRuns: 150 });
  for (const { streets, bollard, walks, trips } of towns) {
    const arcs = arcsOf(streets), names = [...arcs.keys()];
    const rules = walks.flatMap(([only, [first, ...picks]]) => {
      const run = [names[first % names.length]];
      for (const pick of picks) {
        const next = names.filter(([from]) => from === run.at(-1)[1]);
        if (next.length === 0) return [];
        run.push(next[pick % next.length]);
      }
      const ways = run.map((name) => arcs.get(name).way);
      if (run.length > 2 && new Set(ways).size < run.length) return [];
      const nodes = run[0][0] + run.map(([, to]) => to).join("");
      // A run round a whole block reads the same from either end.
      if (run.length > 2 && new Set(nodes).size < nodes.length) return [];
      return [{ only: only && first % 3 === 0, nodes, ways }];
    });
    const route = sketch(PLACES, {
      ways: Object.fromEntries(streets.map(({ oneway, access, limit }, i) => [
        STREETS[i],
        `highway=primary oneway=${oneway} access=${access} maxspeed=${limit}`,
      ])),
      nodes: { [bollard]: "barrier=bollard" },
      restrictions: rules.map(({ only, nodes, ways }) => [
        ways[0],
        ways.slice(1, -1).join() || nodes[1],
        ways.at(-1),
        `restriction=${only ? "only" : "no"}_u_turn`,
      ]),
    });
    for (const trip of trips) {
      const [from, to] = trip.map(([pick, tenths]) => {
        const name = names[pick % names.length], share = tenths / 10;
        const [tail, head] = [...name].map((node) => PLACES[node]);
        return {
          place: tail.map((at, i) => at + share * (head[i] - at)),
          stops: [[name, share], [reversed(name), (10 - tenths) / 10]]
            .filter(([name]) => arcs.has(name)),
        };
      });
      const expected = plainly(arcs, rules, bollard, from.stops, to.stops);
      const { seconds, error } = route(from.place, to.place);
      assert.ok(
        expected === undefined ? error : Math.abs(seconds - expected) < 0.1,
        JSON.stringify({ expected, seconds, from, to, rules, bollard }),
      );
      error ? refused++ : found++;
    }
  }
  assert.ok(found > 500 && refused > 100, `${found} and ${refused}`);
});
