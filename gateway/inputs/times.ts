import { MsqlError } from "../../src/types/error.ts";
import { checkedInstant, formatInstant } from "../../src/types/time.ts";
import type { TimeUnit } from "../config/inputs.ts";

const NUMERAL = /^-?\d{1,30}(\.\d+)?$/;
const PER_SECOND = { s: 1, ms: 1e3, us: 1e6, ns: 1e9 };

// Below this, a double of seconds still tells each microsecond from the next.
const EXACT_MICROS = 2 ** 31 * 1e6;

/**
 * Turns a count since 1970, in any unit, into what a time column takes:
 * seconds, or text where those would be inexact. Other values pass through.
 */
export function timeOf(value: unknown, unit: TimeUnit | undefined): unknown {
  const count = typeof value === "string" && NUMERAL.test(value)
    ? value.includes(".") ? Number(value) : BigInt(value)
    : value;
  if (typeof count !== "number" && typeof count !== "bigint") return value;
  const perSecond = PER_SECOND[unit ?? unitBySize(Math.abs(Number(count)))];
  if (perSecond === 1) return count;
  const micros = typeof count === "bigint"
    ? count * 1_000_000n / BigInt(perSecond)
    : perSecond > 1e6
    ? Math.trunc(count / 1e3)
    : Math.round(count * (1e6 / perSecond));
  if (Math.abs(Number(micros)) < EXACT_MICROS) return Number(micros) / 1e6;
  try {
    const isSafe = Number.isSafeInteger(Number(micros));
    const instant = checkedInstant(isSafe ? Number(micros) : BigInt(micros));
    return `${formatInstant(instant, "T")}Z`;
  } catch {
    throw new MsqlError("out_of_range", `the time ${count} is out of range`);
  }
}

// Each unit covers the years 1973 to 5138.
function unitBySize(size: number): TimeUnit {
  return size < 1e11 ? "s" : size < 1e14 ? "ms" : size < 1e17 ? "us" : "ns";
}
