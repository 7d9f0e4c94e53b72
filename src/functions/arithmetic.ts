// + - * / and %, on numbers, instants and periods.
import * as int64 from "../types/int64.ts";
import { checkedInstant } from "../types/time.ts";
import type { Int64 } from "../types/value.ts";
import { overload, type ScalarFunction } from "./declaration.ts";
import { finite } from "./maths/domain.ts";

function wholeMicros(micros: number): Int64 {
  if (!(Math.abs(micros) < 2 ** 63)) throw int64.outOfRange();
  return int64.fromWhole(Math.round(micros));
}

function divisor(value: number): number {
  if (value === 0) throw int64.divisionByZero();
  return value;
}

export const ARITHMETIC: readonly ScalarFunction[] = [
  {
    kind: "scalar",
    operator: true,
    name: "+",
    description: "Adds numbers or periods, or moves an instant later.",
    example: [
      "SELECT 1 + 2, ts '2024-02-28' + tp '36h'",
      "3 | ts '2024-02-29 12:00:00'",
    ],
    signatures: [
      overload(["i64", "i64"], "i64", int64.add),
      overload(["f64", "f64"], "f64", (a, b) => finite(a + b, a, b)),
      overload(["tp", "tp"], "tp", int64.add),
      overload(["ts", "tp"], "ts", (a, b) => checkedInstant(int64.add(a, b))),
      overload(["tp", "ts"], "ts", (a, b) => checkedInstant(int64.add(a, b))),
      overload(["i64"], "i64", (a) => a),
      overload(["f64"], "f64", (a) => a),
      overload(["tp"], "tp", (a) => a),
    ],
  },
  {
    kind: "scalar",
    operator: true,
    name: "-",
    description: "Subtracts or negates. Two instants are a period apart.",
    example: [
      "SELECT 1 - 2, ts '2024-01-02' - ts '2024-01-01'",
      "-1 | 86400::timeperiod",
    ],
    signatures: [
      overload(["i64", "i64"], "i64", int64.subtract),
      overload(["f64", "f64"], "f64", (a, b) => finite(a - b, a, b)),
      overload(["tp", "tp"], "tp", int64.subtract),
      overload(
        ["ts", "tp"],
        "ts",
        (a, b) => checkedInstant(int64.subtract(a, b)),
      ),
      overload(["ts", "ts"], "tp", int64.subtract),
      overload(["i64"], "i64", int64.negate),
      overload(["f64"], "f64", (a) => -a),
      overload(["tp"], "tp", int64.negate),
    ],
  },
  {
    kind: "scalar",
    operator: true,
    name: "*",
    description: "Multiplies numbers, or scales a period.",
    example: ["SELECT 6 * 7, tp '1min' * 1.5", "42 | 90::timeperiod"],
    signatures: [
      overload(["i64", "i64"], "i64", int64.multiply),
      overload(["f64", "f64"], "f64", (a, b) => finite(a * b, a, b)),
      overload(["tp", "i64"], "tp", int64.multiply),
      overload(["i64", "tp"], "tp", int64.multiply),
      overload(["tp", "f64"], "tp", (a, b) => wholeMicros(Number(a) * b)),
      overload(["f64", "tp"], "tp", (a, b) => wholeMicros(a * Number(b))),
    ],
  },
  {
    kind: "scalar",
    operator: true,
    name: "/",
    description: "Divides. Integers are cut toward zero; zero is an error.",
    example: ["SELECT -7 / 2, 7 / 2.0, tp '90min' / tp '1h'", "-3 | 3.5 | 1.5"],
    signatures: [
      overload(["i64", "i64"], "i64", int64.divide),
      overload(["f64", "f64"], "f64", (a, b) => finite(a / divisor(b), a, b)),
      overload(["tp", "i64"], "tp", int64.divide),
      overload(["tp", "f64"], "tp", (a, b) => {
        return wholeMicros(Number(a) / divisor(b));
      }),
      overload(["tp", "tp"], "f64", (a, b) => Number(a) / divisor(Number(b))),
    ],
  },
  {
    kind: "scalar",
    operator: true,
    name: "%",
    aliases: ["MOD"],
    description: "The remainder, with the sign of the first operand.",
    example: ["SELECT -7 % 2, MOD(7.5, 2)", "-1 | 1.5"],
    signatures: [
      overload(["i64", "i64"], "i64", int64.remainder),
      overload(["f64", "f64"], "f64", (a, b) => a % divisor(b)),
      overload(["tp", "tp"], "tp", int64.remainder),
    ],
  },
];
