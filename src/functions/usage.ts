// Signatures as people write them, for errors and for the manual.
import { TYPES_BY_NAME } from "../types/data_type.ts";

/** A signature, or several in one: a parameter may then read `i64|f64`. */
export interface Usage {
  readonly parameters: readonly string[];
  readonly variadic?: boolean;
  readonly returns?: string;
  /** The counts of arguments after which the rest may be left out. */
  readonly stops?: readonly number[];
}

/** A signature as people write the call: `LEFT(str, i64)` or `ts + tp`. */
export function describeSignature(
  name: string,
  { parameters, variadic, stops = [] }: Usage,
  isOperator = false,
): string {
  const opening = (i: number): string => stops.includes(i) ? " [" : "";
  const closing = "]".repeat(stops.length);
  if (!isOperator) {
    const list = parameters.map((type, i) =>
      opening(i) + (i ? ", " : "") + type
    );
    return `${name}(${list.join("").trim()}${variadic ? ", …" : ""}${closing})`;
  }
  const [first, second, escape] = parameters;
  if (name === "[]") return `${first}[${second}]`;
  if (second === undefined) return `${name} ${first}`;
  const rest = escape ? `${opening(2) || " "}ESCAPE ${escape}${closing}` : "";
  return `${first} ${name} ${second}${rest}`;
}

const RANGE_ENDS = [...new Set(TYPES_BY_NAME.values())]
  .filter((type) => type.endsWith("range"))
  .map((type) => type.replace("range", ""));

function keyOf({ parameters, variadic, returns }: Usage): string {
  return `${parameters} ${variadic} ${returns}`;
}

function retyped(usage: Usage, retype: (type: string) => string): Usage {
  const returns = usage.returns && retype(usage.returns);
  return { ...usage, parameters: usage.parameters.map(retype), returns };
}

/** Drops the signatures that only speed up one case of a generic one. */
function withoutSpecialCases(usages: readonly Usage[]): Usage[] {
  const generics = usages.filter(({ parameters }) => parameters.includes("T"));
  return usages.filter((usage) =>
    !generics.some((generic) => {
      const type = usage.parameters[generic.parameters.indexOf("T")];
      const special = retyped(generic, (one) => one === "T" ? type! : one);
      return generic !== usage && keyOf(special) === keyOf(usage);
    })
  );
}

/** What holds for every kind of range is said once, of `Erange` and its end `E`. */
function overAllRanges(usages: readonly Usage[]): Usage[] {
  const keys = new Set(usages.map(keyOf));
  const endIn = (usage: Usage): string | undefined =>
    /(\w+)range/.exec(keyOf(usage))?.[1];
  const withEnd = (usage: Usage, end: string, inPlaces: boolean): Usage =>
    retyped(usage, (type) => {
      if (type.endsWith("range")) return `${end}range`;
      return inPlaces && type === endIn(usage) ? end : type;
    });
  const general = usages.map((usage) => {
    const inPlaces = endIn(usage) &&
      [true, false].find((inPlaces) =>
        RANGE_ENDS.every((end) =>
          keys.has(keyOf(withEnd(usage, end, inPlaces)))
        )
      );
    return typeof inPlaces === "boolean"
      ? withEnd(usage, "E", inPlaces)
      : usage;
  });
  return [...new Map(general.map((usage) => [keyOf(usage), usage])).values()];
}

type Merge = (a: Usage, b: Usage) => Usage | undefined;

function merged(usages: readonly Usage[], merge: Merge): Usage[] {
  const kept: Usage[] = [];
  for (const usage of usages) {
    const i = kept.findIndex((a) =>
      a.returns === usage.returns && merge(a, usage)
    );
    if (i < 0) kept.push(usage);
    else kept[i] = merge(kept[i]!, usage)!;
  }
  return kept.length < usages.length ? merged(kept, merge) : kept;
}

function inAnyOrder(alternatives = ""): string {
  return alternatives.split("|").sort().join();
}

const asAlternatives: Merge = (a, b) => {
  const isAlike = a.parameters.length === b.parameters.length &&
    a.variadic === b.variadic;
  const parameters = a.parameters.map((type, i) =>
    inAnyOrder(type) === inAnyOrder(b.parameters[i])
      ? type
      : `${type}|${b.parameters[i]}`
  );
  const changed = parameters.filter((type, i) => type !== a.parameters[i]);
  return isAlike && changed.length === 1 ? { ...a, parameters } : undefined;
};

/** An operator's only optional part is the ESCAPE after its two operands. */
function asOptional(fewest: number): Merge {
  return (a, b) => {
    const count = a.parameters.length;
    const isLonger = count >= fewest && count < b.parameters.length &&
      !a.variadic && a.parameters.every((type, i) => type === b.parameters[i]);
    const stops = new Set([...a.stops ?? [], count, ...b.stops ?? []]);
    return isLonger ? { ...b, stops: [...stops] } : undefined;
  };
}

/** One word for the six types of a kind, of which some widen to the others. */
function spatialKind(alternatives: string): string {
  const types = alternatives.split("|");
  const hasAll = (g: string): boolean =>
    ["mpoint", "mline", "mpolygon"].every((type) => types.includes(g + type));
  const named = types.map((type) => {
    const g = /^(g?)m?(point|line|polygon)$/.exec(type)?.[1];
    if (g === undefined || !hasAll(g)) return type;
    return g ? "geography" : "geometry";
  });
  return [...new Set(named)].join("|");
}

/** Says what the signatures say, in as few as will do. */
export function condensed(
  signatures: readonly Usage[],
  isOperator = false,
): Usage[] {
  const distinct = overAllRanges(withoutSpecialCases(signatures));
  return merged(
    merged(distinct, asAlternatives),
    asOptional(isOperator ? 2 : 0),
  ).map((usage) => retyped(usage, spatialKind));
}
