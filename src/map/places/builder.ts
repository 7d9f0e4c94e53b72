// Picks the places out of an extract, completes their addresses and packs them.
import { boxOf } from "../boxes.ts";
import type {
  Coordinates,
  LayerBuilder,
  OsmNode,
  OsmRelation,
  OsmWay,
  Sections,
  Tags,
} from "../layer.ts";
import { nameCountries } from "./countries.ts";
import { type Feature, featureOf, type Shape } from "./feature.ts";
import {
  borrowAddresses,
  borrowPostcodes,
  borrowStreets,
} from "./neighbours.ts";
import { pack } from "./pack.ts";
import { type Boundary, POSTAL, Regions } from "./regions.ts";
import { areaOf, isRing, knownParts, pointIn, polygonsOf } from "./rings.ts";
import { mergeLines } from "./streets.ts";
import {
  isPlace,
  isService,
  type Label,
  labelOf,
  roadNumbersOf,
  shown,
  streetNameOf,
} from "./tags.ts";

// Smallest first.
const SETTLEMENTS = [
  "locality",
  "neighbourhood",
  "quarter",
  "hamlet",
  "suburb",
  "borough",
  "village",
  "town",
  "city",
  "municipality",
  "county",
  "state",
  "country",
];
const LINEAR_WATER = /^(river|stream|canal|drain|ditch)$/;
const TOP_RANK = 30;

export class PlacesBuilder implements LayerBuilder {
  readonly #points: Feature[] = [];
  readonly #ways: Feature[] = [];
  readonly #areas: Feature[] = [];
  /** Those that have an address. */
  readonly #buildings: Feature[] = [];
  readonly #boundaries: Boundary[] = [];
  readonly #relations: OsmRelation[] = [];
  readonly #memberWays = new Map<number, Coordinates | undefined>();
  readonly #associatedStreets = {
    node: new Map<number, Label>(),
    way: new Map<number, Label>(),
    relation: new Map<number, Label>(),
  };

  relation(relation: OsmRelation): void {
    const { tags, members } = relation;
    if (tags.type === "associatedStreet") {
      const street = labelOf([tags.name ?? tags["addr:street"]]);
      for (const { type, id, role } of members) {
        if (role !== "street") this.#associatedStreets[type].set(id, street);
      }
    } else if (
      (tags.type === "multipolygon" || tags.type === "boundary") &&
      (isPlace(tags) || tags.boundary === "postal_code")
    ) {
      this.#relations.push(relation);
      for (const id of outlineOf(relation)) this.#memberWays.set(id, undefined);
    }
  }

  node({ id, tags, lon, lat }: OsmNode): void {
    if (!isPlace(tags)) return;
    const point = placeOf(tags, lon, lat, this.#associatedStreets.node.get(id));
    if (tags.place === "country") point.country ||= point.POI;
    this.#points.push(point);
  }

  way({ id, tags, coordinates }: OsmWay): void {
    if (this.#memberWays.has(id)) this.#memberWays.set(id, coordinates);
    const street = streetNameOf(tags);
    if (!street && !isPlace(tags)) return;
    const parts = knownParts(coordinates);
    const isLinear = Boolean(street) || LINEAR_WATER.test(tags.waterway ?? "");
    const isArea = parts.length === 1 && isRing(parts[0]!) &&
      tags.area !== "no" && (!isLinear || tags.area === "yes");
    const associated = this.#associatedStreets.way.get(id);
    if (street) this.#addLines(tags, parts, street);
    if (isArea) this.#addArea(tags, polygonsOf(parts)!, associated);
    else if (street || tags.boundary || !parts[0]) return;
    else if (tags.building || tags["addr:housenumber"] || isService(tags)) {
      // An outline that the extract cuts still has its place.
      this.#points.push(placeOf(tags, parts[0][0]!, parts[0][1]!, associated));
    } else this.#addLines(tags, parts, "");
  }

  finish(): Sections {
    for (const relation of this.#relations) this.#addRelation(relation);
    const points = this.#points,
      areas = this.#areas,
      boundaries = this.#boundaries;
    const regions = new Regions(
      boundaries,
      points.filter(({ rank, POI }) => rank && POI),
    );
    borrowAddresses([...points, ...areas], this.#buildings);
    const addresses = points.filter(({ house_no }) => house_no);
    const lines = mergeLines(this.#ways, addresses, regions);
    const features = [...points, ...lines, ...areas];
    for (const feature of features) {
      if (feature.rank <= SETTLEMENTS.indexOf("municipality") + 1) {
        regions.describe(feature);
      }
    }
    const units = boundaries.filter(({ level, feature }) =>
      level !== POSTAL && feature.shape
    );
    const unitAreas = units.map((unit) => regions.areaOf(unit));
    borrowStreets([...points, ...areas], lines.filter(({ street }) => street));
    borrowPostcodes(features, addresses);
    nameCountries([...features, ...unitAreas], boundaries, regions);
    return pack({ points, lines, areas: [...unitAreas, ...areas] });
  }

  #addLines(tags: Tags, lines: readonly Coordinates[], street: Label): void {
    const way = {
      ...featureOf(tags, 0, 0),
      street,
      house_no: "",
      ...street && { POI: "", type: "street", also: roadNumbersOf(tags) },
    };
    for (const line of lines) this.#ways.push({ ...way, shape: [[line]] });
  }

  #addRelation(relation: OsmRelation): void {
    const { id, tags } = relation;
    const ways = [...outlineOf(relation)].flatMap((id) =>
      knownParts(this.#memberWays.get(id) ?? new Int32Array())
    );
    const shape = polygonsOf(ways);
    const street = streetNameOf(tags);
    if (street) this.#addLines(tags, ways, street);
    if (shape) {
      this.#addArea(tags, shape, this.#associatedStreets.relation.get(id));
    } else if (levelOf(tags)) this.#addBoundary(tags, featureOf(tags, 0, 0));
  }

  #addArea(tags: Tags, shape: Shape, associated: Label | undefined): void {
    const largest = shape.reduce((a, b) =>
      areaOf(b[0]!) > areaOf(a[0]!) ? b : a
    );
    const point = placeOf(tags, ...pointIn(largest), associated);
    if (levelOf(tags) !== undefined) {
      return this.#addBoundary(tags, { ...point, shape });
    }
    if (tags.building && point.house_no) {
      point.footprint = boxOf(shape.flat());
      this.#buildings.push({ ...point, shape });
    }
    this.#points.push(point);
    if (point.POI || isService(tags)) this.#areas.push({ ...point, shape });
  }

  #addBoundary(tags: Tags, feature: Feature): void {
    const level = levelOf(tags)!;
    const isTown = /^(city|town|village)$/.test(
      tags.place ?? tags.border_type ?? "",
    );
    this.#boundaries.push({
      feature: { ...feature, rank: TOP_RANK - level },
      level,
      isTown,
    });
  }
}

function placeOf(
  tags: Tags,
  lon: number,
  lat: number,
  associated: Label | undefined,
): Feature {
  const place = featureOf(tags, lon, lat);
  place.street ||= associated ?? "";
  place.rank = place.house_no ? 0 : SETTLEMENTS.indexOf(shown(place.type)) + 1;
  if (place.house_no && !place.POI && !isService(tags)) place.type = "address";
  return place;
}

function levelOf({ boundary, admin_level, name }: Tags): number | undefined {
  if (boundary === "postal_code") return POSTAL;
  const level = Number(admin_level);
  return boundary === "administrative" && name && level >= 2 && level <= 12
    ? level
    : undefined;
}

function outlineOf({ members }: OsmRelation): Set<number> {
  const ways = members.filter(({ type, role }) =>
    type === "way" && /^(outer|inner|exclave|enclave|)$/.test(role)
  );
  return new Set(ways.map(({ id }) => id));
}
