import { assert } from "../../support/assert.ts";
import { sketch } from "./sketch.ts";

//     e─────f
// a───b──x──c───d
const BYPASS = {
  a: [0, 0],
  b: [1, 0],
  x: [2, 0],
  c: [3, 0],
  d: [4, 0],
  e: [1, 9],
  f: [3, 9],
};
const bypass = (bxc, more) =>
  sketch(BYPASS, { ways: { ab: "", bxc, cd: "", befc: "" }, ...more });

/** Which ways a car may go through the middle road. */
function through(route) {
  const east = route("a", "d").via, west = route("d", "a").via;
  assert.ok(["abxcd", "abefcd"].includes(east), east);
  assert.ok(["dcxba", "dcfeba"].includes(west), west);
  return (west.includes("x") ? "<" : "") + (east.includes("x") ? ">" : "");
}

function table(name, answer, cases) {
  Deno.test(name, () => {
    const got = Object.keys(cases).map((tags) => [tags, answer(tags)]);
    assert.deepEqual(Object.fromEntries(got), cases);
  });
}

table("one-ways", (tags) => through(bypass(tags)), {
  "oneway=yes": ">",
  "oneway=1": ">",
  "oneway=-1": "<",
  "oneway=no": "<>",
  "oneway=reversible": "",
  "oneway=alternating": "<>",
  "oneway=yes oneway:motor_vehicle=no": "<>",
  "oneway=yes oneway:bicycle=no": ">",
  "junction=roundabout": ">",
  "junction=circular": ">",
  "junction=circular oneway=no": "<>",
  "highway=motorway": ">",
  "highway=motorway_link": ">",
  "highway=motorway oneway=no": "<>",
  "highway=motorway oneway=-1": "<",
});

table("access", (tags) => through(bypass(tags)), {
  "access=no": "",
  "access=no vehicle=yes": "<>",
  "vehicle=no motor_vehicle=permissive": "<>",
  "motor_vehicle=yes motorcar=no": "",
  "access=no motorcar=unknown": "",
  "motor_vehicle=agricultural;forestry": "",
  "motor_vehicle=forestry; yes": "<>",
  "motor_vehicle:backward=no": ">",
  "access=private": "",
  "motorcar=destination": "",
  "access=constructor": "",
  "hgv=no": "<>",
  "highway=footway": "",
  "highway=footway access=yes": "",
  "highway=pedestrian motor_vehicle=yes": "<>",
  "highway=construction motor_vehicle=yes": "",
  "highway=track": "",
  "highway=track motorcar=yes": "<>",
  "highway=service": "<>",
  "highway=service service=parking_aisle": "",
  "area=yes": "",
});

table("barriers", (x) => through(bypass("", { nodes: { x } })), {
  "barrier=bollard": "",
  "barrier=something_new": "",
  "barrier=bollard motorcar=yes": "<>",
  "barrier=gate": "<>",
  "barrier=gate access=no": "",
  "barrier=gate access=private": "",
  "barrier=gate locked=yes": "",
  "barrier=toll_booth": "<>",
  "barrier=kerb": "<>",
  "barrier=kerb kerb=raised": "",
  "highway=traffic_signals": "<>",
});

function speeds(tags) {
  const ways = { ab: `highway=primary ${tags}` };
  const route = sketch({ a: [0, 0], b: [100, 0] }, { ways });
  return [route("a", "b"), route("b", "a")]
    .map(({ metres, seconds }) => Math.round(metres * 3.6 / seconds));
}

table("speeds", speeds, {
  "name=untagged": [65, 65],
  "maxspeed=60": [51, 51],
  "maxspeed=60 km/h": [51, 51],
  "maxspeed=30 mph": [41, 41],
  "maxspeed=10 knots": [16, 16],
  "maxspeed=60;40": [34, 34],
  "maxspeed=60 maxspeed:backward=40": [51, 34],
  "maxspeed=60 maxspeed:forward=40": [34, 51],
  "maxspeed=DE:rural": [85, 85],
  "maxspeed=CH:rural": [68, 68],
  "maxspeed=DE:zone:20": [17, 17],
  "zone:maxspeed=DE:20": [17, 17],
  "maxspeed:type=GB:zone20": [27, 27],
  "maxspeed=walk": [6, 6],
  "maxspeed=none": [100, 100],
  "maxspeed=signals": [65, 65],
  "maxspeed=0": [65, 65],
  "maxspeed=80 surface=gravel": [35, 35],
  "highway=living_street": [10, 10],
  "route=ferry motorcar=yes": [NaN, NaN], // No route starts on board.
});

Deno.test("the quickest route wins over the shortest", () => {
  const ways = { ab: "", bxc: "maxspeed=5", cd: "", befc: "highway=primary" };
  assert.equal(sketch(BYPASS, { ways })("a", "d").via, "abefcd");
});

Deno.test("a route may start or end on a private road, or behind a private gate", () => {
  for (const tags of ["access=private", "access=destination"]) {
    assert.equal(bypass(tags)("a", "x").via, "abx");
    assert.equal(bypass(tags)("x", "d").via, "xcd");
  }
  const nodes = { x: "barrier=gate access=private" };
  const route = sketch(BYPASS, { ways: { abxcd: "" }, nodes });
  assert.equal(route("a", "d").via, "abxcd");
  assert.equal(Math.round(route("a", "d").seconds), 58 + 30);
});

Deno.test("between two restricted roads, the quicker of open and restricted wins", () => {
  for (const local of ["access=private", "access=destination"]) {
    const via = (bxc, befc) =>
      sketch(BYPASS, { ways: { ab: local, bxc, cd: local, befc } })("a", "d")
        .via;
    assert.equal(via("", local), "abxcd");
    assert.equal(via(local, ""), "abxcd");
  }
});

table("ferries", (tags) => {
  const ways = { ab: "", bc: `highway= route=ferry ${tags}`, cd: "" };
  const shores = { a: [0, 0], b: [1, 0], c: [101, 0], d: [102, 0] };
  const { seconds, error } = sketch(shores, { ways })("a", "d");
  return error ? "no" : Math.round(seconds / 60);
}, {
  "foot=yes": "no",
  "motorcar=yes": 40,
  "ferry=primary duration=45": 55,
  "motor_vehicle=yes duration=01:30": 100,
  "motorcar=yes duration=PT1H5M": 75,
  "motorcar=yes duration=soon": 40,
});

const turning = (...restrictions) => through(bypass("", { restrictions }));

table("restrictions via a node", (tags) => turning(["ab", "b", "bxc", tags]), {
  "restriction=no_straight_on": "<",
  "restriction=only_straight_on": "<>",
  "restriction=no_entry": "<",
  "restriction=no_straight_on except=psv;motorcar": "<>",
  "restriction=no_straight_on except=bicycle": "<",
  "restriction:motorcar=no_straight_on": "<",
  "restriction:hgv=no_straight_on": "<>",
  "type=restriction:motorcar restriction=no_straight_on": "<",
  "type=restriction:hgv restriction=no_straight_on": "<>",
  "restriction=no_right_turn_on_red": "<>",
});

Deno.test("an only_ restriction forbids the other turns, unless it is broken", () => {
  const only = "restriction=only_left_turn";
  assert.equal(turning(["ab", "b", "befc", only]), "<");
  assert.equal(turning(["ab", "b", "absent", only]), "<>");
  assert.equal(turning(["ab", "b", "cd", only]), "<>");
  assert.equal(turning(["ab", "x", "befc", only]), "<>");
});

Deno.test("a restriction via ways binds only those who drive all of it", () => {
  const ways = { ab: "", bx: "", cx: "", cd: "", befc: "" };
  const restrictions = [["ab", "cx,bx", "cd", "restriction=no_straight_on"]];
  const route = sketch(BYPASS, { ways, restrictions });
  assert.equal(through(route), "<");
  assert.equal(route("a", [2.5, 0]).via, "abx.");
  assert.equal(route([1.5, 0], "d").via, ".xcd");
});

Deno.test("a car turns round only if there is no other way", () => {
  const places = { a: [0, 0], b: [1, 0], c: [2, 0], d: [1, 1], e: [2, 9] };
  const restrictions = [["ab", "b", "bd", "restriction=no_left_turn"]];
  const ways = { ab: "", bc: "", bd: "oneway=yes" };
  const via = (more) =>
    sketch(places, { ways, restrictions, ...more })("a", "d").via;
  assert.equal(via({}), "abcbd");
  assert.equal(via({ ways: { ...ways, ced: "" } }), "abced");
  restrictions.push(["bc", "c", "bc", "restriction=no_u_turn"]);
  assert.notEqual(via({}).at(-1), "d");
});
