// PostgreSQL's format patterns, which TO_CHAR writes and PARSE_TS reads.
import { MsqlError, quoted } from "../../types/error.ts";
import { limitExceeded } from "../../types/limits.ts";
import { JULIAN_1970, type LocalTime } from "./local_time.ts";

const LONGEST_FORMAT = 1_000;

type Field = (time: LocalTime) => number;

export interface NumberPattern {
  readonly kind: "number" | "fraction";
  readonly digits: number;
  readonly field: Field;
}

/** The field picks one of the words, from 1. */
export interface WordPattern {
  readonly kind: "word";
  readonly words: readonly string[];
  readonly field: Field;
}

type Pattern = NumberPattern | WordPattern | { readonly kind: "offset" };

function number(digits: number, field: Field): Pattern {
  return { kind: "number", digits, field };
}

function fraction(digits: number): Pattern {
  const unit = 10 ** (6 - digits);
  const field: Field = (time) => Math.floor(time.micros / unit);
  return { kind: "fraction", digits, field };
}

function word(words: string, field: Field, length?: number): Pattern {
  const list = words.split(" ").map((one) => one.slice(0, length));
  return { kind: "word", words: list, field };
}

const MONTHS = "January February March April May June July August September " +
  "October November December";
const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday";

const month: Field = (time) => time.date.month;
const weekday: Field = (time) => time.isoWeekday % 7 + 1;
const halfOfDay: Field = (time) => time.hour < 12 ? 1 : 2;

const PATTERNS: Readonly<Record<string, Pattern>> = {
  YYYY: number(4, (time) => time.date.year),
  YYY: number(3, (time) => time.date.year % 1000),
  YY: number(2, (time) => time.date.year % 100),
  Y: number(1, (time) => time.date.year % 10),
  IYYY: number(4, (time) => time.isoYear),
  IYY: number(3, (time) => time.isoYear % 1000),
  IY: number(2, (time) => time.isoYear % 100),
  I: number(1, (time) => time.isoYear % 10),
  CC: number(2, (time) => Math.ceil(time.date.year / 100)),
  AD: word("AD", () => 1),
  "A.D.": word("A.D.", () => 1),
  Q: number(1, (time) => time.quarter),
  MM: number(2, month),
  MONTH: word(MONTHS, month),
  MON: word(MONTHS, month, 3),
  RM: word("I II III IV V VI VII VIII IX X XI XII", month),
  WW: number(2, (time) => Math.ceil(time.dayOfYear / 7)),
  W: number(1, (time) => Math.ceil(time.date.day / 7)),
  IW: number(2, (time) => time.isoWeek),
  DDD: number(3, (time) => time.dayOfYear),
  IDDD: number(3, (time) => time.isoDayOfYear),
  DD: number(2, (time) => time.date.day),
  D: number(1, weekday),
  ID: number(1, (time) => time.isoWeekday),
  DAY: word(WEEKDAYS, weekday),
  DY: word(WEEKDAYS, weekday, 3),
  J: number(1, (time) => time.dayNumber + JULIAN_1970),
  HH24: number(2, (time) => time.hour),
  HH12: number(2, (time) => time.hour % 12 || 12),
  AM: word("AM PM", halfOfDay),
  "A.M.": word("A.M. P.M.", halfOfDay),
  MI: number(2, (time) => time.minute),
  SS: number(2, (time) => time.second),
  SSSS: number(1, (time) => time.secondOfDay),
  FF1: fraction(1),
  FF2: fraction(2),
  FF3: fraction(3),
  FF4: fraction(4),
  FF5: fraction(5),
  FF6: fraction(6),
  TZ: { kind: "offset" },
  OF: { kind: "offset" },
  TZH: { kind: "offset" },
  TZM: number(2, (time) => Math.floor(Math.abs(time.offset) / 60) % 60),
};

const SYNONYMS: Readonly<Record<string, string>> = {
  BC: "AD",
  "B.C.": "A.D.",
  HH: "HH12",
  PM: "AM",
  "P.M.": "A.M.",
  SSSSS: "SSSS",
  MS: "FF3",
  US: "FF6",
};

/** One pattern in a format. */
export interface Placeholder {
  readonly name: string;
  readonly pattern: Pattern;
  /** Its case is the case of the word that it writes. */
  readonly spelling: string;
  /** False after the prefix FM. */
  readonly isPadded: boolean;
  /** `TH` or `th`, which asks for an ordinal number. */
  readonly suffix: string | undefined;
}

const SPELLINGS = Object.keys({ ...PATTERNS, ...SYNONYMS })
  .flatMap((name) => [name, name.toLowerCase()])
  .concat("Month", "Mon", "Day", "Dy")
  .sort((a, b) => b.length - a.length)
  .join("|").replaceAll(".", "\\.");

// The T of DDTHH24 is ISO 8601's, though PostgreSQL reads an ordinal there.
const TOKEN = new RegExp(
  `(?<prefix>FM|fm|TM|tm)?(?<spelling>${SPELLINGS})(?<suffix>TH(?!H)|th(?!h))?` +
    String.raw`|"(?<inQuotes>(?:\\.|[^"])*)"?|FX|fx|(?<percent>%-?[A-Za-z])` +
    String.raw`|(?:\\(?="))?(?<other>.)`,
  "gsu",
);

/** Splits a format into patterns and the text between them. */
export function parseFormat(format: string): (Placeholder | string)[] {
  if (format.length > LONGEST_FORMAT) {
    throw limitExceeded("the format is too long", LONGEST_FORMAT);
  }
  return [...format.matchAll(TOKEN)].map(({ groups }) => {
    const { prefix, spelling, suffix, inQuotes, percent, other } = groups!;
    if (percent) throw strftimeRefusal(percent);
    if (!spelling) return other ?? inQuotes?.replace(/\\(.)/gs, "$1") ?? "";
    const name = SYNONYMS[spelling.toUpperCase()] ?? spelling.toUpperCase();
    const pattern = PATTERNS[name]!;
    return { name, pattern, spelling, isPadded: !prefix, suffix };
  });
}

function strftimeRefusal(directive: string): MsqlError {
  const reason = `${quoted(directive)} is strftime's pattern, not PostgreSQL's`;
  const hint = "write a format such as YYYY-MM-DD HH24:MI:SS, " +
    'with "%" in double quotes for the sign itself';
  return new MsqlError("invalid_argument", reason, { hint });
}

export const PATTERN_NOTES = `
A format is made of PostgreSQL's patterns, in capitals or in lower case. Other
characters stand for themselves, as does all text in double quotes. A
strftime pattern such as \`%Y\` is an error. A format has at most 1,000 characters.

| Pattern | Meaning |
| --- | --- |
| \`YYYY\` \`YYY\` \`YY\` \`Y\` | The year, or its last digits |
| \`CC\`, \`Q\`, \`AD\` | The century, the quarter, the era |
| \`MM\`, \`Month\`, \`Mon\`, \`RM\` | The month: from 01, by name, in three letters, in Roman numerals |
| \`DD\`, \`DDD\`, \`J\` | The day of the month, the day of the year, the Julian day |
| \`D\`, \`Day\`, \`Dy\` | The weekday: from 1 for Sunday, by name, in three letters |
| \`W\`, \`WW\` | The week, counted from the first day of the month or of the year |
| \`IYYY\` \`IYY\` \`IY\` \`I\`, \`IW\`, \`ID\`, \`IDDD\` | ISO 8601's year, week, weekday (1 for Monday) and day of the year |
| \`HH24\`, \`HH12\` or \`HH\`, \`AM\` or \`A.M.\` | The hour from 00, the hour from 01 to 12, the half of the day |
| \`MI\`, \`SS\`, \`SSSS\` | The minute, the second, the seconds since midnight |
| \`MS\`, \`US\`, \`FF1\` to \`FF6\` | The second's fraction in 3, 6, or 1 to 6 digits |
| \`OF\`, \`TZH\`, \`TZM\` | The offset from UTC, its hours, its minutes |
| \`TZ\` | \`UTC\`, or else the offset; there are no abbreviations such as CET |

Names are English and take the pattern's case: \`MON\`, \`Mon\`, \`mon\`. The prefix
\`FM\` drops a pattern's padding, and the suffix \`TH\` or \`th\` makes an ordinal.`;
