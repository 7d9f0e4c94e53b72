import * as fc from "fast-check";
import { dateOf, dayNumberOf } from "../../src/types/calendar.ts";
import { shortestF32 } from "../../src/types/float.ts";
import * as int64 from "../../src/types/int64.ts";
import { compareText } from "../../src/types/order.ts";
import * as time from "../../src/types/time.ts";
import { assert } from "../support/assert.ts";

const check = (...args) =>
  fc.assert(fc.property(...args), { seed: 1, numRuns: 2000 });

const near = (centre) => fc.bigInt(centre - 3n, centre + 3n);
const anyI64 = fc.oneof(
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  fc.bigInt(-(2n ** 53n), 2n ** 53n),
  ...[0n, 2n ** 26n, 2n ** 53n, -(2n ** 53n), 2n ** 63n - 4n].map(near),
);

Deno.test("i64 arithmetic agrees with bigint, or says that it overflowed", async () => {
  const exact = {
    add: (a, b) => a + b,
    subtract: (a, b) => a - b,
    multiply: (a, b) => a * b,
    divide: (a, b) => a / b,
    remainder: (a, b) => a % b,
  };
  await check(anyI64, anyI64.filter((b) => b !== 0n), (a, b) => {
    for (const [name, operate] of Object.entries(exact)) {
      const run = () => int64[name](int64.canonical(a), int64.canonical(b));
      const wanted = operate(a, b);
      if (BigInt.asIntN(64, wanted) !== wanted) assert.throws(run, /range/);
      else assert.equal(run(), int64.canonical(wanted), name);
    }
  });
});

Deno.test("the calendar agrees with Date on every day of 800 years", () => {
  for (
    let day = dayNumberOf(1601, 1, 1);
    day < dayNumberOf(2401, 1, 1);
    day++
  ) {
    const date = new Date(day * 86_400_000), ours = dateOf(day);
    const isSame = ours.year === date.getUTCFullYear() &&
      ours.month === date.getUTCMonth() + 1 && ours.day === date.getUTCDate() &&
      dayNumberOf(ours.year, ours.month, ours.day) === day;
    assert.ok(isSame, `day ${day}`);
  }
});

Deno.test("instants and periods read back as they are written", async () => {
  const instant = fc.bigInt(-62135596800000000n, 253402300799999999n);
  await check(
    fc.oneof(instant, near(2n ** 53n), near(0n)),
    anyI64,
    (at, span) => {
      const micros = int64.canonical(at), period = int64.canonical(span);
      assert.equal(time.parseInstant(time.formatInstant(micros, "T")), micros);
      assert.equal(time.parsePeriod(time.formatPeriod(period)), period);
    },
  );
});

Deno.test("text is ordered as its UTF-8 bytes are", async () => {
  const unit = fc.constantFrom("a", "ž", "\ud7ff", "\ue000", "\uffff", "😀");
  const text = fc.string({ unit, maxLength: 3 });
  await check(text, text, (a, b) => {
    const wanted = Buffer.compare(Buffer.from(a), Buffer.from(b));
    assert.equal(Math.sign(compareText(a, b)), wanted);
  });
});

Deno.test("an f32 is shown as the decimal that was stored", async () => {
  await check(
    fc.integer({ min: -999_999, max: 999_999 }),
    fc.nat(12),
    (digits, scale) => {
      const decimal = Number(`${digits}e-${scale}`);
      assert.equal(shortestF32(Math.fround(decimal)), decimal);
    },
  );
  await check(fc.float(), (single) => {
    assert.equal(Math.fround(shortestF32(single)), single);
  });
});
