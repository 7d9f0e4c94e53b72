// Which of a delimited file's first lines names its columns.
import { quoted } from "../../types/error.ts";
import { bodyOf, isBlank, isComment, isTyped, type Line } from "./dialect.ts";
import { atLine, invalid } from "./fault.ts";
import { nameFinder, tidyName } from "./names.ts";
import { NOT_FINITE, nullTest } from "./numerals.ts";

const isNull = nullTest();
const UNIT =
  /^(\[.*\]|\(.*\)|:?-+:?|.{0,4}[°%µ²³].{0,4}|[a-z]{1,4}\/[a-z]{1,4}\d?|[kmcnu]?[mgslvawj]|deg(rees?)?( ?[cf])?|rad|sec|min|h|[kmg]?hz|[hkm]?pa|m?bar|psi|rpm|mph|kph|kn|ft|[km]?wh|m?ah|dbm?|ppm|pcs|units?|utc|eur|usd|gbp|[$€£]|[ymdhs]{2,4}([-/.: ][ymdhs]{2,4})+)$/i;

const filled = ({ cells }: Line): number => cells.filter(Boolean).length;
const spanOf = ({ cells }: Line): number => cells.findLastIndex(Boolean) + 1;

/** The line with the most of a table's names, or else the first. */
export function headerNaming(
  lines: readonly Line[],
  columns: readonly string[],
): Line | undefined {
  const find = nameFinder(columns), width = bodyOf(lines)[0]?.cells.length ?? 0;
  let best: Line | undefined, most = 0;
  for (const line of lines.filter((line) => !isBlank(line))) {
    const count = namesOf(line, columns).filter((name) =>
      find(name) !== undefined
    ).length;
    if (!best || count > most) [best, most] = [line, count];
    // Past the header, or past rows, a name is a value.
    const isRow = line.cells.length >= width && filled(line) > 2 &&
      line.cells.some(isTyped) && !isComment(line);
    if (
      isRow || (2 * count > filled(line) && line.cells.length >= width)
    ) break;
  }
  return best;
}

/** The header of a new table, or with `isRow` the first row of a file that has none. */
export function guessHeader(
  all: readonly Line[],
): { line: Line; isRow: boolean } | undefined {
  const body = bodyOf(all), span = Math.max(...body.map(spanOf));
  const width = body[0]?.cells.length;
  const lines = all.filter((line) => !isBlank(line));
  const below = ({ line }: Line): Line[] =>
    body.filter((row) => row.line > line);
  const wordsOverValues = (line: Line): number =>
    typedFields(below(line)).filter((i) => isWord(line.cells[i] ?? "")).length;
  const topsValues = (line: Line): boolean => wordsOverValues(line) > 0;
  // The first column may be an index with no name.
  const isNames = (line: Line): boolean =>
    spanOf(line) >= span && !line.cells.some(isTyped) &&
    line.cells.slice(1, span).every(Boolean);
  const followsGap = (line: Line): boolean => {
    const before = all[all.indexOf(line) - 1];
    return before !== undefined && isBlank(before);
  };

  const plain = lines.filter((line) => !isComment(line));
  // A title, or `key,value` details, or names of groups of columns.
  const isPreamble = (line: Line): boolean =>
    (filled(line) <= 2 && !isTyped(line.cells[0]!)) ||
    line.cells.length < width! || !line.cells.some(isTyped);
  const reach = plain.findIndex((line) => !isPreamble(line));
  const candidates = plain.slice(0, reach < 0 ? undefined : reach).filter(
    isNames,
  );
  const isDistinct = (line: Line): boolean =>
    new Set(line.cells.filter(Boolean)).size === filled(line);
  const afterDetails = span > 2
    ? undefined
    : candidates.find((line) =>
      followsGap(line) && topsValues(line) && !isUnits(line, below(line)) &&
      // Rows that go on as before the gap were no details.
      `${typedFields(plain.slice(1, plain.indexOf(line)))}` !==
        `${typedFields(below(line))}`
    );
  const named = afterDetails ??
    candidates.find((line) => isDistinct(line) && !isUnits(line, below(line)));
  if (named && named !== plain[0]) {
    const next = below(named)[0];
    const hasUnits = next && isUnits(next, below(next));
    if (
      topsValues(hasUnits ? next : named) || topsValues(named) ||
      followsGap(named)
    ) {
      return { line: named, isRow: false };
    }
  }

  const first = plain[0] ?? lines[0];
  if (!first) return undefined;
  // As in `# t,x,y`, or `#,name`.
  const comment = lines.findLast((line) =>
    line.line < first.line && isNames(line) && line.cells.length === width
  );
  const isLikeRows = first.cells.some(isTyped) && !topsValues(first);
  if (
    comment &&
    (isLikeRows || /^#($|\S)/.test(comment.cells[0]!) && !topsValues(first))
  ) {
    const top = lines.find((line) =>
      line.cells.length === width && isNames(line)
    );
    return {
      line: isLikeRows && !topsValues(top!) ? comment : top!,
      isRow: false,
    };
  }
  const typed = first.cells.filter(isTyped);
  // A stray word, such as ERR, does not turn a row of numbers into names.
  const isDoubtful = isLikeRows ? isSeries(typed) : !isSeries(typed) &&
    typed.length > 0 && typed.length >= wordsOverValues(first);
  if (isDoubtful) {
    const reason = `${quoted(first.cells.join(" "))} may be a header or a row`;
    const hint = `give --header ${first.line} or --header none`;
    throw atLine(first.line, invalid(reason, hint));
  }
  return { line: first, isRow: isLikeRows };
}

const isWord = (text: string): boolean =>
  !isNull(text) && !isTyped(text) && !NOT_FINITE.test(text);

/** The fields that hold numbers, times or truth values in most of these lines. */
function typedFields(lines: readonly Line[]): number[] {
  const some = lines.slice(0, 20);
  return [...some[0]?.cells.keys() ?? []].filter((i) => {
    const cells = some.map((line) => line.cells[i] ?? "");
    return cells.filter(isTyped).length > cells.filter(isWord).length;
  });
}

/** Years or days in a row, as a wide table names its columns. */
function isSeries(cells: readonly string[]): boolean {
  return cells.length > 1 &&
    cells.every((cell, i) =>
      /^(19|20)\d\d(-\d\d-\d\d)?$/.test(cell) &&
      (i === 0 || cell > cells[i - 1]!)
    );
}

/** A line of units, such as `km/h` and `[°C]`, over columns of numbers. */
export function isUnits(
  line: Line,
  below: readonly Line[],
  takesText: (field: number) => boolean = () => false,
): boolean {
  if (line.cells.some(isTyped)) return false;
  const words = line.cells.filter((cell) => !isNull(cell));
  if (words.filter((cell) => UNIT.test(cell)).length * 2 <= words.length) {
    return false;
  }
  return typedFields(below).some((i) =>
    !takesText(i) && isWord(line.cells[i] ?? "")
  );
}

/** A header's names, without the `#` of one that is written as a comment. */
export function namesOf(
  { cells }: Line,
  known: readonly string[] = [],
): string[] {
  const names = cells.map(tidyName);
  if (!known.includes(names[0]!)) {
    names[0] = names[0]!.replace(/^# ?(?=\S)/, "");
  }
  return names;
}
