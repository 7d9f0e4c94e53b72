// The bit operators, on 64 bits in two's complement. JavaScript's own have 32,
// so a double is worked on in two halves; only a bigint is slow.
import { canonical, fromWhole } from "../../types/int64.ts";
import type { Int64 } from "../../types/value.ts";
import { overload, type ScalarFunction } from "../declaration.ts";
import { outsideDomain } from "./domain.ts";

type Operator = (a: Int64, b: Int64) => Int64;

const HALF = 2 ** 32;
const POWERS_OF_TWO = Array.from({ length: 65 }, (_, n) => 2 ** n);

const high = (x: number): number => Math.floor(x / HALF);
const joined = (high: number, low: number): Int64 =>
  fromWhole(high * HALF + (low >>> 0));

const and: Operator = (a, b) =>
  typeof a === "number" && typeof b === "number"
    ? joined(high(a) & high(b), a & b)
    : canonical(BigInt(a) & BigInt(b));

const or: Operator = (a, b) =>
  typeof a === "number" && typeof b === "number"
    ? joined(high(a) | high(b), a | b)
    : canonical(BigInt(a) | BigInt(b));

const xor: Operator = (a, b) =>
  typeof a === "number" && typeof b === "number"
    ? joined(high(a) ^ high(b), a ^ b)
    : canonical(BigInt(a) ^ BigInt(b));

const not = (a: Int64): Int64 => xor(a, -1);

function distance(bits: Int64): number {
  if (bits >= 0) return bits < 64 ? bits as number : 64;
  throw outsideDomain(`cannot shift by a negative number of bits, ${bits}`);
}

const shiftLeft: Operator = (a, bits) => {
  const by = distance(bits);
  if (typeof a === "number") {
    const shifted = a * POWERS_OF_TWO[by]!;
    if (Math.abs(shifted) <= Number.MAX_SAFE_INTEGER) return shifted;
  }
  return canonical(BigInt.asIntN(64, BigInt(a) << BigInt(by)));
};

const shiftRight: Operator = (a, bits) =>
  typeof a === "number"
    ? Math.floor(a / POWERS_OF_TWO[distance(bits)]!)
    : canonical(a >> BigInt(distance(bits)));

/** The same 64 bits, read as a `u64`. */
function unsigned(x: Int64): Int64 {
  return x < 0 ? canonical(BigInt.asUintN(64, BigInt(x))) : x;
}

/** A `u64` operand makes the result one, so that its top bit is no overflow. */
function bitwise(operator: Operator): ScalarFunction["signatures"] {
  const onUnsigned: Operator = (a, b) => operator(unsigned(a), unsigned(b));
  return [
    overload(["i64", "i64"], "i64", operator),
    overload(["u64", "i64"], "u64", onUnsigned),
    overload(["i64", "u64"], "u64", onUnsigned),
    overload(["u64", "u64"], "u64", operator),
  ];
}

export const BITS: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    operator: true,
    total: true,
    name: "&",
    description: "The bits that are set in both integers.",
    example: ["SELECT 12 & 10", "8"],
    signatures: bitwise(and),
  },
  {
    kind: "scalar",
    operator: true,
    total: true,
    name: "|",
    description: "The bits that are set in either integer.",
    example: ["SELECT 12 | 10", "14"],
    signatures: bitwise(or),
  },
  {
    kind: "scalar",
    operator: true,
    total: true,
    name: "^",
    description: "The bits that are set in just one of two integers.",
    notes: "This is XOR. For a power, use `POW`.",
    example: ["SELECT 12 ^ 10", "6"],
    signatures: bitwise(xor),
  },
  {
    kind: "scalar",
    operator: true,
    total: true,
    name: "~",
    description: "Flips all 64 bits.",
    example: ["SELECT ~5, 15 & ~5", "-6 | 10"],
    signatures: [
      overload(["i64"], "i64", not),
      overload(["u64"], "u64", (a) => unsigned(not(a))),
    ],
  },
  {
    kind: "scalar",
    operator: true,
    name: "<<",
    description: "Shifts bits to the left. Those that pass the 64th are lost.",
    notes: "For both shifts, a negative count is an error.",
    example: ["SELECT 3 << 4", "48"],
    signatures: [
      overload(["i64", "i64"], "i64", shiftLeft),
      overload(["u64", "i64"], "u64", (a, by) => unsigned(shiftLeft(a, by))),
    ],
  },
  {
    kind: "scalar",
    operator: true,
    name: ">>",
    description: "Shifts bits to the right. A negative number stays negative.",
    example: ["SELECT 48 >> 4, -7 >> 1", "3 | -4"],
    signatures: [
      overload(["i64", "i64"], "i64", shiftRight),
      overload(["u64", "i64"], "u64", shiftRight),
    ],
  },
];
