// Instants and periods as text.
import { formatPeriod } from "../../types/time.ts";
import type { Int64 } from "../../types/value.ts";
import { overload, type ScalarBody, type Signature } from "../declaration.ts";
import { cached } from "./cached.ts";
import { LocalTime } from "./local_time.ts";
import {
  type NumberPattern,
  parseFormat,
  type Placeholder,
  type WordPattern,
} from "./patterns.ts";
import { UTC, type Zone, zoneNamed } from "./zone.ts";

type Writer = (time: LocalTime) => string;

function inCaseOf(model: string, text: string): string {
  if (model === model.toUpperCase()) return text.toUpperCase();
  return model === model.toLowerCase() ? text.toLowerCase() : text;
}

function ordinalSuffix(value: number): string {
  const isTeen = Math.floor(value / 10) % 10 === 1;
  return isTeen ? "th" : ["th", "st", "nd", "rd"][value % 10] ?? "th";
}

function numberWriter(
  { kind, digits, field }: NumberPattern,
  { isPadded, suffix }: Placeholder,
): Writer {
  const width = isPadded || kind === "fraction" ? digits : 0;
  const write: Writer = (time) => String(field(time)).padStart(width, "0");
  if (!suffix) return write;
  return (time) => write(time) + inCaseOf(suffix, ordinalSuffix(field(time)));
}

function wordWriter(
  { words, field }: WordPattern,
  { isPadded, spelling }: Placeholder,
): Writer {
  const width = isPadded ? Math.max(...words.map(({ length }) => length)) : 0;
  const shown = words.map((word) => inCaseOf(spelling, word).padEnd(width));
  return (time) => shown[field(time) - 1]!;
}

function offsetWriter({ name, isPadded, spelling }: Placeholder): Writer {
  return ({ offset }) => {
    if (name === "TZ" && offset === 0) return inCaseOf(spelling, "UTC");
    const minutes = Math.floor(Math.abs(offset) / 60);
    const hours = (offset < 0 ? "-" : "+") +
      String(Math.floor(minutes / 60)).padStart(isPadded ? 2 : 0, "0");
    return name === "TZH" || minutes % 60 === 0
      ? hours
      : `${hours}:${String(minutes % 60).padStart(2, "0")}`;
  };
}

function writerOf(part: Placeholder | string): Writer {
  if (typeof part === "string") return () => part;
  const { pattern } = part;
  if (pattern.kind === "offset") return offsetWriter(part);
  return pattern.kind === "word"
    ? wordWriter(pattern, part)
    : numberWriter(pattern, part);
}

const writersOf = cached((format) => parseFormat(format).map(writerOf));

function write(instant: Int64, format: string, zone: Zone): string {
  const time = new LocalTime(instant, zone);
  let text = "";
  for (const writer of writersOf(format)) text += writer(time);
  return text;
}

/** TO_CHAR's signatures for instants and periods. */
export const TIME_TO_CHAR: readonly Signature<ScalarBody>[] = [
  overload(["ts"], "str", (t) => write(t, "YYYY-MM-DD HH24:MI:SS.US", UTC)),
  overload(["ts", "str"], "str", (t, format) => write(t, format, UTC)),
  overload(
    ["ts", "str", "str"],
    "str",
    (t, format, zone) => write(t, format, zoneNamed(zone)),
  ),
  overload(["tp"], "str", formatPeriod),
];
