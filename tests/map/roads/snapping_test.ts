import { assert } from "../../support/assert.ts";
import { RoadsBuilder } from "../../../src/map/roads/builder.ts";
import { Router } from "../../../src/map/roads/router.ts";
import { sketch } from "./sketch.ts";

const SQUARE = { a: [0, 0], b: [10, 0], c: [10, 10], d: [0, 10] };
const NO_ROUTE = "no route by car leads from the start to the end";
const summary = ({ via, metres }) => [via, Math.round(metres)];

Deno.test("both ends may lie on one segment", () => {
  const both = sketch(SQUARE, { ways: { abcda: "" } });
  assert.deepEqual(summary(both([2, 1], [7, -1])), ["..", 500]);
  assert.deepEqual(summary(both([7, 1], [2, -1])), ["..", 500]);
  assert.deepEqual(summary(both([2, 1], [2, 1])), ["..", 0]);
  const round = sketch(SQUARE, { ways: { abcda: "oneway=yes" } });
  assert.deepEqual(summary(round([2, 1], [7, -1])), ["..", 500]);
  assert.deepEqual(summary(round([7, 1], [2, -1])), [".bcda.", 3500]);
  const line = sketch(SQUARE, { ways: { ab: "oneway=-1" } });
  assert.deepEqual(summary(line([7, 1], [2, -1])), ["..", 500]);
  assert.equal(line([2, 1], [7, -1]).error, NO_ROUTE);
});

Deno.test("the nearest road is nearest in metres, not in degrees", () => {
  const y = 78_000; // At 70° north, a block from west to east is 34 m.
  const places = { a: [2, y - 1], b: [2, y + 1], c: [-1, y + 1] };
  const route = sketch(places, { ways: { abc: "" } });
  assert.equal(route([0, y], "a").via, ".a");
});

Deno.test("a cut-off car park gives way to the main network, but has its own routes", () => {
  const places = { ...SQUARE, p: [4, 1], q: [5, 1], r: [40, 0], s: [41, 0] };
  const route = sketch(places, { ways: { abcda: "", pq: "", rs: "" } });
  assert.deepEqual(summary(route("p", "a")), [".a", 400]);
  assert.deepEqual(summary(route("a", "q")), ["a.", 500]);
  assert.equal(route("p", "q").via, "pq");
  assert.equal(route("r", "a").error, NO_ROUTE);
});

Deno.test("a one-way that leaves the map can be ended on, but not started on", () => {
  const places = { ...SQUARE, z: [13, 0] };
  const route = sketch(places, { ways: { abcda: "", bz: "oneway=yes" } });
  assert.equal(route("a", "z").via, "abz");
  assert.equal(route("z", "a").via, "ba");
});

Deno.test("a large island is a network of its own", () => {
  const places = { a: [0, 0], b: [200, 0], c: [0, 2], d: [60, 2] };
  const route = sketch({ ...places, p: [9, 3], q: [10, 3] }, {
    ways: { ab: "", cd: "", pq: "" },
    steps: 0,
  });
  assert.equal(route("c", "d").via, "cd");
  assert.equal(route("p", "d").via, ".d");
  assert.equal(route("c", "b").error, NO_ROUTE);
});

Deno.test("a way that the extract cuts is not bridged", () => {
  const places = { a: [0, 0], b: [1, 0], c: [30, 0], d: [31, 0], e: [50, 0] };
  const route = sketch(places, { ways: { "?abb!cd#e": "" } });
  assert.equal(route("a", "b").via, "ab");
  assert.equal(route("c", "d").via, "cd");
  assert.equal(route("a", "d").error, NO_ROUTE);
});

Deno.test("errors name the end that has no road", () => {
  const route = sketch(SQUARE, { ways: { ab: "" } });
  assert.equal(route([0, 19.9], "b").via, "ab");
  assert.equal(
    route([0, 20.1], "b").error,
    "no road within 2000 m of the start",
  );
  for (const far of [[NaN, 0], [0, Infinity], [0, 100_075]]) {
    assert.equal(route("a", far).error, "no road within 2000 m of the end");
  }
  const empty = new Router(new RoadsBuilder().finish());
  assert.match(empty.route(0, 0, 0, 0).error, /^no road/);
});

Deno.test("the work of a route and the roads at a node are bounded", () => {
  const ways = { ab: "", bc: "", cd: "" };
  const { error } = sketch(SQUARE, { ways, steps: 1 })("a", "d");
  assert.match(error, /^no route found within 1 stretches of road/);
  assert.throws(
    () => sketch(SQUARE, { ways: { ["ab".repeat(52)]: "" } }),
    /103 roads meet at node \d+, and the limit is 100/,
  );
});
