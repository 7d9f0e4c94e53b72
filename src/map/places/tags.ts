// What OpenStreetMap's tags say about a place.
import type { Tags } from "../layer.ts";
import { housesOf } from "./words.ts";

/** The text that is shown, then the others that find it, one a line. Empty for none. */
export type Label = string;

export function labelOf(texts: readonly (string | undefined)[]): Label {
  if (texts.length === 1) return texts[0]?.replaceAll("\n", " ").trim() ?? "";
  const lines = texts.map((text) => text?.replaceAll("\n", " ").trim());
  return [...new Set(lines)].filter(Boolean).join("\n");
}

export function shown(label: Label): string {
  const end = label.indexOf("\n");
  return end < 0 ? label : label.slice(0, end);
}

const OTHER_NAME =
  /^((alt|old|short|official|loc|int|reg|nat)_)?name(:[a-z]{2,3}([-_]\w+)?)?$|^brand$/;

export function nameOf(tags: Tags): Label {
  const name = tags.name ?? tags.brand;
  if (!name) return "";
  const others = Object.keys(tags).filter((key) => OTHER_NAME.test(key));
  return labelOf([name, ...others.flatMap((key) => tags[key]!.split(";"))]);
}

// The first of these keys that a feature has gives its type.
const TYPE_KEYS = [
  "amenity",
  "shop",
  "tourism",
  "healthcare",
  "leisure",
  "office",
  "craft",
  "historic",
  "aeroway",
  "place",
  "railway",
  "highway",
  "public_transport",
  "aerialway",
  "waterway",
  "natural",
  "man_made",
  "landuse",
  "boundary",
  "building",
];

const TYPE_TERMS: Record<string, string> = {
  fuel:
    "gas station,petrol station,filling station,fuel station,gas,petrol,gasoline,tankstelle,benzinska postaja,benzinska",
  charging_station: "charger,ev charging,ladestation,punionica",
  hospital: "krankenhaus,spital,hôpital,bolnica",
  pharmacy: "drugstore,chemist,apotheke,pharmacie,ljekarna",
  doctors: "doctor",
  parking: "car park,parking lot,parkplatz,parkiralište",
  supermarket: "grocery store,grocery,supermarkt",
  convenience: "convenience store,grocery store,grocery",
  car_repair: "garage,mechanic",
  atm: "cash machine,bankomat",
  cafe: "coffee shop,coffee",
  police: "police station",
  school: "schule,école,škola",
  station: "train station,railway station,bahnhof,gare,kolodvor",
  halt: "train station,railway station",
  aerodrome: "airport",
  townhall: "town hall,city hall",
  toilets: "toilet,restroom,wc",
  services: "service area,rest area",
};
const HOUSES_OF_WORSHIP: Record<string, string> = {
  christian: "church",
  muslim: "mosque",
  jewish: "synagogue",
  buddhist: "temple",
  hindu: "temple",
};

export function typeOf(tags: Tags): Label {
  const key = TYPE_KEYS.find((key) => tags[key] && tags[key] !== "no");
  if (!key) return "";
  const type = tags[key] === "yes" ? key : tags[key]!;
  return labelOf([
    type,
    ...termsIn(TYPE_TERMS, type),
    ...type === "place_of_worship"
      ? termsIn(HOUSES_OF_WORSHIP, tags.religion)
      : [],
    ...key === "shop" ? ["shop", "store"] : [],
  ]);
}

function termsIn(table: Record<string, string>, key = ""): string[] {
  return Object.hasOwn(table, key) ? table[key]!.split(",") : [];
}

const FURNITURE =
  /^(bench|waste_\w+|parking_(space|entrance)|bicycle_parking|hunting_stand|grit_bin|clock)$/;

/** Whether people look for such a place even when it has no name. */
export function isService({ amenity, shop, healthcare }: Tags): boolean {
  return amenity ? !FURNITURE.test(amenity) : Boolean(shop ?? healthcare);
}

// A signpost bears the name of some other place.
const SIGNS = /^(guidepost|board|map|route_marker)$/;

export function isPlace(tags: Tags): boolean {
  if (tags["addr:housenumber"] ?? tags["addr:conscriptionnumber"]) return true;
  return (tags.name ?? tags.brand)
    ? !SIGNS.test(tags.information ?? "")
    : isService(tags);
}

const NOT_STREETS =
  /^(proposed|construction|abandoned|razed|platform|bus_stop|services|rest_area|elevator|no)$/;

/** A road without a name goes by its number. */
export function streetNameOf(tags: Tags): Label {
  if (!tags.highway || NOT_STREETS.test(tags.highway)) return "";
  return nameOf(tags) || roadNumbersOf(tags);
}

export function roadNumbersOf({ ref }: Tags): Label {
  return labelOf(ref?.split(";") ?? []);
}

export function houseNumberOf(tags: Tags): Label {
  const number = tags["addr:housenumber"] ?? tags["addr:conscriptionnumber"];
  return number ? labelOf(housesOf(number)) : "";
}

export function postcodeOf(tags: Tags): Label {
  const code = tags["addr:postcode"] ?? tags.postal_code;
  // `SW1A 1AA` and `10 000` are also typed without the space.
  return code ? labelOf([code, code.replace(/[ -]/g, "")]) : "";
}

/** A two-letter code, or else a name. */
export function countryOf(tags: Tags): string {
  const country = tags["ISO3166-1"] ?? tags["ISO3166-1:alpha2"] ??
    tags["ISO3166-2"]?.slice(0, 2) ??
    tags["addr:country"] ?? tags["is_in:country_code"] ?? tags["is_in:country"];
  return country?.length === 2 ? country.toUpperCase() : labelOf([country]);
}
