// Gives each feature its country's name, also where the extract cuts the border.
import type { Feature } from "./feature.ts";
import { Landmarks } from "./plane.ts";
import type { Boundary, Regions } from "./regions.ts";
import { type Label, labelOf } from "./tags.ts";

export function nameCountries(
  features: readonly Feature[],
  boundaries: readonly Boundary[],
  regions: Regions,
): void {
  const borders = boundaries.filter(({ level }) => level === 2).map((
    { feature },
  ) => feature);
  const labels = new Map<string, Label>();
  const enclosed = new Set<Label>();
  for (const { POI, country, shape } of borders) {
    // A stretch of border between two countries has a name too, but no code and no ring.
    if (!country && !shape) continue;
    const label = labelOf([...POI.split("\n"), country]);
    for (const key of [POI, ...label.split("\n")]) labels.set(key, label);
    if (shape) enclosed.add(label);
  }
  const labelFor = (country: string): Label => {
    if (!labels.has(country)) {
      labels.set(
        country,
        /^[A-Z]{2}$/.test(country) ? namesOfCode(country) : country,
      );
    }
    return labels.get(country)!;
  };
  const tagged = features.filter(({ country }) =>
    country && !enclosed.has(labelFor(country))
  );
  const hints = new Landmarks(tagged);
  const cut = borders.filter(({ shape }) => !shape);
  const onlyCut = cut.length === 1 && enclosed.size === 0 ? cut[0]!.POI : "";
  const countries = features.map((feature) =>
    feature.country ||
    (regions.locate(feature).within.find(({ level }) => level === 2)?.feature
      .POI ??
      hints.nearest(feature, Infinity)?.country ?? onlyCut)
  );
  features.forEach((feature, i) => feature.country = labelFor(countries[i]!));
}

/** Its name in its own language, and in English. */
function namesOfCode(code: string): Label {
  const { language } = new Intl.Locale("und", { region: code }).maximize();
  const nameIn = (locale: string): string | undefined =>
    new Intl.DisplayNames([locale, "en"], { type: "region" }).of(code);
  return labelOf([nameIn(language), nameIn("en"), code]);
}
