/** A column's name without the spacing and invisible marks of its file. */
export function tidyName(name: string): string {
  return name.toWellFormed().normalize().replace(/[\u200b\ufeff]/g, "")
    .replace(/[\s\p{Cc}]+/gu, " ").trim();
}

const loose = (name: string): string =>
  tidyName(name).toLowerCase().replace(/[ _-]/g, "");

/** Finds a name in any case, or else in any spacing: `Track ID` is `track_id`. */
export function nameFinder(
  names: readonly string[],
): (name: string) => number | undefined {
  const exact = new Map(names.map((name, i) => [name.toLowerCase(), i]));
  const near = Map.groupBy(names.keys(), (i) => loose(names[i]!));
  return (name) => {
    const found = exact.get(name.toLowerCase());
    if (found !== undefined) return found;
    const [only, other] = near.get(loose(name)) ?? [];
    return other === undefined ? only : undefined;
  };
}
