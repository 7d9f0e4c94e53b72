// IANA time zones, from the runtime's Intl. All times here are whole seconds;
// a "wall" time is what the zone's clocks show, counted as if it were UTC.
import { dayNumberOf } from "../../types/calendar.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { didYouMean } from "../../types/suggest.ts";
import { SECONDS_PER_DAY } from "../../types/time.ts";
import { cached } from "./cached.ts";

/** Intl is asked about a year at a time, and only once. */
const PAGE = 2 ** 25;
/** Three days. No zone has changed its offset twice within six. */
const PROBE_STEP = 2 ** 18;

// No clock changed before 1800. From 2100 the rules repeat with the calendar.
const FIRST_CHANGE = dayNumberOf(1800, 1, 1) * SECONDS_PER_DAY;
const CYCLE_START = dayNumberOf(2100, 1, 1) * SECONDS_PER_DAY;
const CYCLE = dayNumberOf(2500, 1, 1) * SECONDS_PER_DAY - CYCLE_START;

/** An offset, and the first second of its page at which it holds. */
type Span = readonly [start: number, offset: number];

/** The first second in (`low`, `high`] whose offset is not that of `low`. */
function firstChange(
  offsetAt: (second: number) => number,
  low: number,
  high: number,
): number {
  const before = offsetAt(low);
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (offsetAt(middle) === before) low = middle;
    else high = middle;
  }
  return high;
}

export class Zone {
  readonly #pages = new Map<number, Span[]>();
  // The interval that the last answer holds for.
  #from = 0;
  #to = 0;
  #offset = 0;

  constructor(private readonly lookUp: (second: number) => number) {}

  /** How many seconds the zone's clocks are ahead of UTC. */
  offsetAt(second: number): number {
    if (second >= CYCLE_START + CYCLE) {
      second = CYCLE_START + (second - CYCLE_START) % CYCLE;
    } else if (second < FIRST_CHANGE) second = FIRST_CHANGE;
    if (second < this.#from || second >= this.#to) this.#seek(second);
    return this.#offset;
  }

  /** When the clocks changed, given two near seconds of different offsets. */
  changeBetween(low: number, high: number): number {
    return firstChange((second) => this.offsetAt(second), low, high);
  }

  /**
   * As in PostgreSQL, a time that clocks showed twice is the later one, and a
   * time that they skipped has the offset from before the change.
   */
  secondOf(wall: number): number {
    const after = this.offsetAt(wall + SECONDS_PER_DAY);
    return this.offsetAt(wall - after) === after
      ? wall - after
      : wall - this.offsetAt(wall - SECONDS_PER_DAY);
  }

  /** When the clocks first showed `wall`, or jumped over it. */
  firstSecondOf(wall: number): number {
    const before = this.offsetAt(wall - SECONDS_PER_DAY);
    const after = this.offsetAt(wall - before);
    if (after === before) return wall - before;
    return this.offsetAt(wall - after) === after
      ? wall - after
      : this.changeBetween(wall - after, wall - before);
  }

  #seek(second: number): void {
    const page = Math.floor(second / PAGE);
    let spans = this.#pages.get(page);
    if (!spans) this.#pages.set(page, spans = this.#read(page * PAGE));
    let index = spans.length - 1;
    while (spans[index]![0] > second) index--;
    this.#from = spans[index]![0];
    this.#offset = spans[index]![1];
    this.#to = spans[index + 1]?.[0] ?? (page + 1) * PAGE;
  }

  #read(start: number): Span[] {
    const spans: Span[] = [[start, this.lookUp(start)]];
    for (let low = start; low < start + PAGE; low += PROBE_STEP) {
      const offset = this.lookUp(low + PROBE_STEP);
      if (offset === spans.at(-1)![1]) continue;
      spans.push([firstChange(this.lookUp, low, low + PROBE_STEP), offset]);
    }
    return spans;
  }
}

export const UTC: Zone = new Zone(() => 0);

function offsetFormat(timeZone: string): Intl.DateTimeFormat {
  try {
    const shown = { year: "numeric", timeZoneName: "longOffset" } as const;
    return new Intl.DateTimeFormat("en-US", { timeZone, ...shown });
  } catch {
    const reason = `unknown time zone ${quoted(timeZone)}`;
    const hint = didYouMean(timeZone, Intl.supportedValuesOf("timeZone")) ??
      "write an IANA name such as Europe/Zagreb, or an offset such as +05:30";
    throw new MsqlError("invalid_argument", reason, { hint });
  }
}

export const zoneNamed: (name: string) => Zone = cached((name) => {
  const format = offsetFormat(name);
  if (format.resolvedOptions().timeZone === "UTC") return UTC;
  return new Zone((second) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(?:(.)(\d+):(\d+)(?::(\d+))?)?/.exec(format.format(second * 1000))!;
    const size = +hours * 3600 + +minutes * 60 + +seconds;
    return sign === "+" ? size : 0 - size;
  });
});
