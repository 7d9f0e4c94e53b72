import * as fc from "fast-check";
import { distance } from "fastest-levenshtein";
import { MISSING } from "../../src/map/layer.ts";
import { PlacesBuilder } from "../../src/map/places/builder.ts";
import { Lists, packLists } from "../../src/map/places/lists.ts";
import { Places } from "../../src/map/places/places.ts";
import { Vocabulary } from "../../src/map/places/vocabulary.ts";
import { assert } from "../support/assert.ts";

// Positions are metres east and north of 15° E 60° N, where a degree of longitude is half one of latitude.
const lonOf = (east) => Math.round(15e7 + east / 0.0111195 * 2);
const latOf = (north) => Math.round(60e7 + north / 0.0111195);
const square = (
  x,
  y,
  side,
) => [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]];
const node = (x, y, tags) => ({
  kind: "node",
  tags,
  lon: lonOf(x),
  lat: latOf(y),
});
const way = (points, tags = {}) => ({
  kind: "way",
  tags,
  coordinates: Int32Array.from(
    points.flatMap((at) =>
      at ? [lonOf(at[0]), latOf(at[1])] : [MISSING, MISSING]
    ),
  ),
});
const relation = (tags, members, role = "outer") => ({
  kind: "relation",
  tags,
  members,
  role,
});
const address = (street, number, more) => ({
  "addr:street": street,
  "addr:housenumber": number,
  ...more,
});
const road = (name, points, more) =>
  way(points, { highway: "residential", name, ...more });
const boundary = (name, level, points, more) =>
  relation(
    {
      type: "boundary",
      boundary: "administrative",
      admin_level: `${level}`,
      name,
      ...more,
    },
    [way(points.slice(0, 3)), way(points.slice(2).reverse())],
  );

function placesOf(...things) {
  const all = things.flatMap((thing) => [thing, ...thing.members ?? []]);
  all.forEach((thing, i) => thing.id = 2 ** 40 + i);
  const builder = new PlacesBuilder();
  for (const kind of ["relation", "node", "way"]) {
    for (const thing of all.filter((thing) => thing.kind === kind)) {
      const members = thing.members?.map(({ kind, id }) => ({
        type: kind,
        id,
        role: thing.role,
      }));
      builder[kind]({ ...thing, members });
    }
  }
  const places = new Places(builder.finish());
  return {
    search: (kind, term) => places.search(kind, term),
    find: (term, kind = "points") =>
      places.search(kind, term).map((place) => place.formatted_address),
    at: (x, y) => places.nearest(lonOf(x) / 1e7, latOf(y) / 1e7),
  };
}

const zagreb = { "addr:postcode": "10000" };
const map = placesOf(
  boundary("Hrvatska", 2, square(-9000, -9000, 30_000), {
    "ISO3166-1": "HR",
    "name:en": "Croatia",
  }),
  boundary("Zagreb", 8, square(-1000, -1000, 3000), { "name:ru": "Загреб" }),
  boundary("Donji grad", 9, square(-100, -100, 500)),
  boundary("Sesvete", 8, square(2000, -1000, 3000)),
  road("Ilica", [[0, 0], [500, 0]], { "name:en": "Long Lane", ref: "D7" }),
  road("Ilica", [[3000, 0], [2000, 0], [500, 0]]),
  road("Luke Ilića", [[0, 500], [500, 500]]),
  ...["7", "7/1", "10", "10a", "12-16", "1;3", "3/1", "1/3"].map((number, i) =>
    node(100 * i, 10, address("Ilica", number, zagreb))
  ),
  node(0, 510, address("Luke Ilića", "7", zagreb)),
  node(2500, 10, address("Ilica", "7", { "addr:postcode": "10360" })),
  node(
    2600,
    10,
    address("Ilica", "9", { "addr:postcode": "7", "addr:city": "Dubec" }),
  ),
  node(
    900,
    10,
    address("Ilica", "278", {
      amenity: "fuel",
      name: "INA Črnomerec",
      ...zagreb,
    }),
  ),
  node(1200, 30, { amenity: "fuel", name: "Lukoil" }),
  node(1500, 30, { amenity: "cafe", name: "Petrol Bar" }),
  way(
    square(1000, 600, 200),
    address("Bolnička", "1", {
      building: "yes",
      amenity: "hospital",
      name: "Rebro",
    }),
  ),
  way(square(-600, -600, 40), address("Tiha", "2", { building: "yes" })),
  node(-595, -595, { shop: "bakery", name: "Klara" }),
);

Deno.test("formats addresses, places and streets", () => {
  assert.deepEqual(map.find("gas station, zagreb, ilica"), [
    "INA Črnomerec, Ilica 278",
    "Lukoil, Ilica",
  ]);
  assert.deepEqual(map.find("zagreb, ilica", "lines"), [
    "Ilica, 10000 Zagreb",
    "Luke Ilića, 10000 Zagreb",
  ]);
  const { shape: _, ...fields } = map.search("points", "ilica 7 zagreb")[0];
  assert.deepEqual(fields, {
    country: "Hrvatska",
    city: "Zagreb",
    area: "Donji grad",
    PLZ: "10000",
    street: "Ilica",
    house_no: "7",
    POI: null,
    type: "address",
    formatted_address: "Ilica 7, 10000 Zagreb",
  });
});

Deno.test("the best match is first", () => {
  const best = {
    "ZAGREB 7 ilica croatia": "Ilica 7, 10000 Zagreb",
    "Загреб, long lane 7": "Ilica 7, 10000 Zagreb",
    "ilica 7 sesvete": "Ilica 7, 10360 Sesvete",
    "ilića 7 luke": "Luke Ilića 7, 10000 Zagreb",
    "dubec ilica 9": "Ilica 9, 7 Sesvete",
    "ilica 10": "Ilica 10, 10000 Zagreb",
    "ilica 10 A": "Ilica 10a, 10000 Zagreb",
    "ilica 12-16": "Ilica 12-16, 10000 Zagreb",
    "ilica 14": "Ilica 12-16, 10000 Zagreb",
    "ilica 3": "Ilica 1;3, 10000 Zagreb",
    "ilica 3/1": "Ilica 3/1, 10000 Zagreb",
    "ilica 1/3": "Ilica 1/3, 10000 Zagreb",
    "petrol": "INA Črnomerec, Ilica 278",
    "petrol bar": "Petrol Bar, Ilica",
    "hospital": "Rebro, Bolnička 1",
    "bakery": "Klara, Tiha 2",
    "tiha 2": "Tiha 2, 10000 Zagreb",
    "crnom": "INA Črnomerec, Ilica 278",
    "ilcia 10 zagreb": "Ilica 10, 10000 Zagreb",
  };
  for (const [term, first] of Object.entries(best)) {
    assert.equal(map.find(term)[0], first, term);
  }
  for (
    const term of ["", " ,;", "ilica 11", "ilica 27", "nowhere", "constructor"]
  ) {
    assert.deepEqual(map.find(term), [], term);
  }
});

Deno.test("a road's number finds the road, and none of its houses", () => {
  assert.deepEqual(map.find("D7", "lines"), ["Ilica, 10000 Zagreb"]);
  assert.deepEqual(map.find("ilica 7 zagreb").sort(), [
    "Ilica 7, 10000 Zagreb",
    "Ilica 7/1, 10000 Zagreb",
    "Luke Ilića 7, 10000 Zagreb",
  ]);
});

Deno.test("names are found as people type them", () => {
  const typed = {
    "Đurđevačka": ["durdevacka", "Djurdjevacka"],
    "Mühlstraße": ["muehlstrasse", "muhlstr.", "Mühl Str"],
    "Wiener Straße": ["wienerstr"],
    "Łąkowa": ["lakowa"],
    "Søndre Ærø": ["sondre aero", "soendre aeroe"],
    "Boulevard Saint-Jean": ["bd st jean"],
    "O'Connell Street": ["oconnell st", "o’connell"],
    "Οδός Ερμού": ["ΟΔΟΣ ΕΡΜΟΥ"],
    "中山北路": ["中山"],
    "महात्मा मार्ग": ["महात्मा"],
    "Au": ["au"],
    "Aue": ["aue"],
  };
  const streets = placesOf(
    ...Object.keys(typed).map((name, i) => road(name, [[0, i], [9, i]])),
  );
  for (const [name, terms] of Object.entries(typed)) {
    for (const term of terms) {
      assert.equal(streets.find(term, "lines")[0], name, term);
    }
  }
});

Deno.test("typos are the words at an edit distance of one, and swaps", async () => {
  const word = fc.string({
    unit: fc.constantFrom("a", "b", "č"),
    minLength: 1,
    maxLength: 5,
  });
  await fc.assert(
    fc.property(fc.uniqueArray(word), word, (words, typed) => {
      words.sort();
      const stored = packLists(
        "words",
        words.length,
        (add) =>
          words.forEach((word, id) =>
            [...word].forEach((letter) => add(id, letter.charCodeAt(0)))
          ),
      );
      const found = new Vocabulary(new Lists(stored, "words")).oneTypoFrom(
        typed,
      ).map((id) => words[id]);
      const swaps = [...typed].map((letter, i) =>
        typed.slice(0, i) + typed.charAt(i + 1) + letter + typed.slice(i + 2)
      );
      const expected = words.filter((word) =>
        distance(word, typed) <= 1 || swaps.includes(word)
      );
      assert.deepEqual(
        new Set([...found, typed]),
        new Set([...expected, typed]),
      );
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("results and terms are limited", () => {
  const houses = placesOf(
    ...Array.from(
      { length: 150 },
      (_, i) => node(i, 0, address("Duga", `${i}`)),
    ),
  );
  assert.equal(houses.find("duga").length, 100);
  assert.equal(houses.find("duga ".repeat(30)).length, 100);
  assert.throws(() => houses.find("duga ".repeat(31)), /may have 30 words/);
  assert.throws(() => houses.find("x".repeat(301)), /may have 300 characters/);
});

Deno.test("a street is one multiline for each town", () => {
  const lines = map.search("lines", "ilica").filter(({ street }) =>
    street === "Ilica"
  );
  const ends = lines.map((
    { city, shape },
  ) => [city, shape[0].map((line) => [line[0], line.at(-2)].sort())]);
  assert.deepEqual(Object.fromEntries(ends), {
    Zagreb: [[lonOf(0), lonOf(2000)]],
    Sesvete: [[lonOf(2000), lonOf(3000)]],
  });
  assert.equal(lines.length, 2);
  const cut = placesOf(road("Rub", [[0, 0], [1, 0], null, [3, 0], [4, 0]]));
  assert.equal(cut.search("lines", "rub")[0].shape[0].length, 2);
});

Deno.test("areas come from closed ways, multipolygons and boundaries", () => {
  assert.deepEqual(map.find("zagreb", "areas").slice(0, 2), [
    "Zagreb",
    "Donji grad, Zagreb",
  ]);
  assert.equal(map.search("areas", "rebro")[0].shape[0][0].length, 10);
  const rings = [
    square(40, 40, 20),
    square(0, 0, 100),
    square(10, 10, 80),
    square(200, 0, 10),
  ];
  const lake = placesOf(
    relation(
      { type: "multipolygon", natural: "water", name: "Jarun" },
      rings.map((ring) => way(ring)),
      "",
    ),
  );
  assert.deepEqual(
    lake.search("areas", "jarun")[0].shape.map((rings) => rings.length),
    [2, 1, 1],
  );
});

Deno.test("addresses come from multipolygons, addr:place and associatedStreet", () => {
  const village = placesOf(
    relation(
      { type: "multipolygon", building: "yes", ...address("Dvor", "1") },
      [way(square(0, 0, 30))],
    ),
    node(500, 0, { "addr:place": "Gornje Selo", "addr:housenumber": "4" }),
    relation({ type: "associatedStreet", name: "Rue Haute" }, [
      node(900, 0, { "addr:housenumber": "5" }),
      way(square(950, 0, 9), { building: "yes", "addr:housenumber": "6" }),
    ], "house"),
  );
  for (
    const term of ["Dvor 1", "Gornje Selo 4", "Rue Haute 5", "Rue Haute 6"]
  ) {
    assert.deepEqual(village.find(term), [term]);
  }
});

Deno.test("the level that is a town differs by country", () => {
  const townOf = (...things) => {
    const { city, area } = placesOf(...things, node(50, 50, address("A", "1")))
      .at(50, 50);
    return [city, area];
  };
  const [large, small] = [square(0, 0, 900), square(10, 10, 90)];
  const units =
    () => [boundary("Large", 7, large), boundary("Small", 8, small)];
  assert.deepEqual(townOf(...units()), ["Small", null]);
  assert.deepEqual(
    townOf(...units(), boundary("Portugal", 2, large, { "ISO3166-1": "PT" })),
    ["Large", "Small"],
  );
  const wien = [
    boundary("Wien", 4, large),
    boundary("Wieden", 9, small),
    node(800, 800, { place: "city", name: "Wien" }),
  ];
  assert.deepEqual(townOf(...wien), ["Wien", "Wieden"]);
});

Deno.test("where boundaries are cut, tags and the nearest place stand in", () => {
  const cut = placesOf(
    boundary("Zagreb", 8, [[0, 0], [9, 0], [9, 9], null, [0, 0]]),
    node(0, 0, { place: "city", name: "Zagreb" }),
    node(4000, 0, { place: "hamlet", name: "Brdo" }),
    node(2500, 0, { place: "suburb", name: "Trnje" }),
    node(3000, 0, address("A", "1", { "addr:country": "HR" })),
    node(3000, 900, address("B", "1", { "addr:city": "Lučko" })),
    road("B", [[2900, 890], [3100, 890]]),
  );
  const { country, city, area } = cut.at(3000, 0);
  assert.deepEqual([country, city, area], ["Hrvatska", "Zagreb", "Trnje"]);
  assert.deepEqual(cut.find("b 1 zagreb croatia"), ["B 1, Lučko"]);
  assert.deepEqual(cut.find("b", "lines"), ["B, Lučko"]);
  assert.deepEqual(cut.find("zagreb", "areas"), []);
});

Deno.test("reverse: an address, else the street, with the POI, else nothing", () => {
  const at = (x, y) => map.at(x, y)?.formatted_address;
  assert.equal(at(5, 20), "Ilica 7, 10000 Zagreb");
  assert.equal(at(900, 0), "INA Črnomerec, Ilica 278");
  assert.equal(at(1005, 605), "Rebro, Bolnička 1");
  assert.equal(at(1200, 20), "Lukoil, Ilica");
  assert.equal(at(1700, -300), "Ilica, 10000 Zagreb");
  assert.deepEqual(map.at(1700, -300).shape, [[
    Int32Array.of(lonOf(1700), latOf(0)),
  ]]);
  assert.equal(at(1700, -990), "Ilica, 10000 Zagreb");
  assert.equal(at(1700, -1010), undefined);
  assert.equal(placesOf().at(0, 0), undefined);
  assert.deepEqual(placesOf().find("ilica"), []);
});

Deno.test("reverse: nearest is in metres", () => {
  const two = placesOf(
    node(30, 0, address("East", "1")),
    node(0, 40, address("North", "1")),
  );
  assert.equal(two.at(0, 0).street, "East");
  const roads = placesOf(
    road("East", [[300, -9], [300, 9]]),
    road("North", [[-9, 400], [9, 400]]),
  );
  assert.equal(roads.at(0, 0).street, "East");
});
