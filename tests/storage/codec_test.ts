import * as fc from "fast-check";
import { assert } from "../support/assert.ts";
import { concatVectors } from "../../src/storage/batches.ts";
import { mayMeet, summarize } from "../../src/storage/bounds.ts";
import { ByteWriter } from "../../src/storage/codec/bytes.ts";
import { decodeChunk, encodeChunk } from "../../src/storage/codec/chunk.ts";
import { rowSizesOf } from "../../src/storage/cutter.ts";
import { encodePiece, pieceOverhead } from "../../src/storage/piece.ts";
import { importerOf } from "../../src/types/cell.ts";
import {
  endTypeOf,
  familyOf,
  TYPES_BY_NAME,
} from "../../src/types/data_type.ts";
import { valueAt, vectorOf } from "../../src/types/vector.ts";
import { rowsOf, seeded } from "./support.ts";

const int64 = (big) => Number.isSafeInteger(Number(big)) ? Number(big) : big;

function integersOf(signed, bits) {
  const min = signed ? -(2n ** BigInt(bits - 1)) : 0n;
  const max = min + 2n ** BigInt(bits) - 1n;
  const edges = [min, max, 0n, 2n ** 53n - 1n, 2n ** 53n + 1n, 1n - 2n ** 53n]
    .filter((edge) => edge >= min && edge <= max);
  return fc.oneof(fc.bigInt({ min, max }), fc.constantFrom(...edges)).map(
    int64,
  );
}

function shapesOf(type) {
  const degrees = fc.oneof(
    fc.double({ min: -80, max: 80, noNaN: true }),
    fc.integer({ min: -8e6, max: 8e6 }).map((n) => n / 1e5),
  );
  const listOf = (item, minLength, close = (items) => items) =>
    fc.array(item, { minLength, maxLength: 5 }).map((all) => `(${close(all)})`);
  const place = fc.tuple(degrees, degrees).map((xy) => xy.join(" "));
  const ring = listOf(place, 3, (places) => [...places, places[0]]);
  const [, multi, kind] = /^g?(m?)(\w+)/.exec(type);
  const [word, one] = {
    point: ["POINT", place.map((xy) => `(${xy})`)],
    line: ["LINESTRING", listOf(place, 2)],
    polygon: ["POLYGON", listOf(ring, 1)],
  }[kind];
  return fc.oneof(multi ? listOf(one, 1) : one, fc.constant("EMPTY"))
    .map((body) => importerOf(type)(`${multi && "MULTI"}${word} ${body}`));
}

const isSpatial = (type) => familyOf(type) === "spatial";

function valuesOf(type) {
  if (isSpatial(type)) return shapesOf(type);
  const decimals = fc.integer().map((n) => n / 100);
  const odd = fc.constantFrom(NaN, -0, Infinity, -Infinity);
  const floats = fc.oneof(fc.double(), decimals, decimals, decimals, odd);
  switch (familyOf(type)) {
    case "bool":
      return fc.boolean();
    case "integer":
      return integersOf(type[0] === "i", Number(type.slice(1)));
    case "float":
      return type === "f32" ? floats.map(Math.fround) : floats;
    case "text":
      return fc.oneof(
        fc.string({ unit: "binary" }),
        fc.string({
          unit: fc.constantFrom("\ufeff", "\u{10ffff}", "\uffff", "\0"),
          minLength: 30,
          maxLength: 80,
        }),
      );
    case "bytes":
      return fc.uint8Array().map((bytes) => String.fromCharCode(...bytes));
    case "range":
      return fc.tuple(valuesOf(endTypeOf(type)), valuesOf(endTypeOf(type)))
        .map((ends) => [...ends]);
    default:
      return integersOf(true, type === "epoch" ? 40 : 64);
  }
}

/** Checks that the values come back as they were, and returns their stored size. */
function roundTrip(type, values) {
  const vector = concatVectors(type, [vectorOf(type, values)]);
  const bytes = encodeChunk(new ByteWriter(), type, vector).slice();
  const decoded = decodeChunk(bytes, type, values.length);
  assert.deepEqual(values.map((_, row) => valueAt(type, decoded, row)), values);
  if ("values" in vector) {
    assert.equal(decoded.values.constructor, vector.values.constructor);
    assert.deepEqual(decoded.nulls, vector.nulls);
    decoded.nulls?.forEach((isNull, row) =>
      assert.ok(!isNull || Object.is(decoded.values[row], 0))
    );
  }
  return bytes.length;
}

for (const type of new Set(TYPES_BY_NAME.values())) {
  Deno.test(`${type} comes back whole, within its size and its bounds`, async () => {
    const table = { columns: [{ id: 1, type }] };
    const columns = fc.array(fc.option(valuesOf(type)), { minLength: 1 });
    const property = fc.property(columns, (values) => {
      roundTrip(type, values);
      const vector = concatVectors(type, [vectorOf(type, values)]);
      const batch = { length: values.length, vectors: [vector] };
      const size = rowSizesOf(batch).reduce((a, b) => a + b);
      assert.ok(
        encodePiece(table, batch).length <= size + pieceOverhead(table),
      );

      if (familyOf(type) === "range" || isSpatial(type)) return;
      const summary = JSON.parse(JSON.stringify(summarize(vector)));
      assert.equal(summary.nulls, values.filter((v) => v === null).length);
      for (const value of values.filter((v) => v !== null)) {
        assert.ok(mayMeet(summary, values.length, { min: value, max: value }));
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });
}

Deno.test("integers of every width, step and trend come back", () => {
  const random = seeded(2);
  for (let bits = 0; bits <= 53; bits++) {
    const noise = () => Math.floor((random() + random() / 2 ** 32) * 2 ** bits);
    const shapes = [
      () => noise(),
      () => Number.MAX_SAFE_INTEGER - noise(),
      () => Number.MIN_SAFE_INTEGER + noise(),
      () => Math.floor(noise() / 1000) * 1000,
      (i) => -i * 2 ** 37 + Math.floor(noise() / 2),
    ];
    for (const shape of shapes) {
      roundTrip("i64", rowsOf(1025 + bits, (i) => shape(i) + 0));
    }
  }
});

Deno.test("simulated telemetry takes few bytes a value", () => {
  const random = seeded(3);
  const below = (limit) => Math.floor(random() * limit);
  let latitude = 48_000_000;
  const cases = [
    ["ts", 0.1, (i) => 1.7e15 + i * 1e6],
    ["ts", 1.5, (i) => 1.7e15 + (i * 100 + below(500)) * 1000],
    ["f64", 1.1, () => (latitude += below(200) - 100) / 1e6],
    ["f32", 1.5, () => Math.fround(below(1300) / 10)],
    ["f64", 1.6, (i) => i % 100 === 7 ? NaN : below(1300) / 10],
    ["i32", 1.2, () => random() < 0.1 ? null : below(200)],
    ["bool", 0.2, () => random() < 0.5],
    ["symbol", 0.3, () => ["idle", "moving", "parked", null][below(4)]],
    ["f32", 4.1, () => Math.fround(Math.exp(random() * 80 - 40))],
  ];
  for (const [type, limit, make] of cases) {
    const perValue = roundTrip(type, rowsOf(20_000, make)) / 20_000;
    assert.ok(perValue <= limit, `${type} ${make} takes ${perValue}`);
  }
});

Deno.test("bounds rule out only chunks that cannot meet them", () => {
  const cases = [
    ["i32", [5, 9, null], { min: 9 }, true],
    ["i32", [5, 9, null], { min: 10 }, false],
    ["i32", [5, 9, null], { max: 4 }, false],
    ["i32", [null], {}, false],
    ["f64", [1, NaN], { min: Infinity }, true],
    ["f64", [1, NaN], { max: 0 }, false],
    ["f64", [1, 2], { min: NaN }, false],
    ["f64", [1, 2], { max: NaN }, true],
    ["u64", [2n ** 63n], { max: 2n ** 62n }, false],
    ["str", ["\uffff"], { min: "😀" }, false],
    ["str", ["😀"], { min: "\uffff" }, true],
    ["str", [""], { min: "a" }, false],
    ["str", ["a".repeat(99)], { min: "b" }, false],
  ];
  for (const [type, values, bound, expected] of cases) {
    const summary = summarize(vectorOf(type, values));
    assert.equal(mayMeet(summary, values.length, bound), expected, `${values}`);
  }
});
