// Finds the country, city and area of a point.
import type Flatbush from "flatbush";
import { type Box, indexOf } from "../boxes.ts";
import type { Feature } from "./feature.ts";
import type { Point } from "./plane.ts";
import {
  AREA_REACH,
  type Reaches,
  reachesOf,
  strongest,
  TOWN_REACH,
} from "./reach.ts";
import { Outline } from "./rings.ts";
import { type Label, labelOf, shown } from "./tags.ts";

/** A country's, or a smaller unit's. It has no shape if the extract cuts it. */
export interface Boundary {
  readonly feature: Feature;
  /** Its `admin_level`, or `POSTAL`. */
  readonly level: number;
  /** Whether its own tags call it a city, town or village. */
  readonly isTown: boolean;
}
export const POSTAL = 0;
const COUNTRY = 2;
const FIRST_DISTRICT_LEVEL = 9;

// The levels that are towns, best first. In the countries listed, level 8 is a part of a town or is unused.
const USUAL_TOWN_LEVELS = [8, 7];
const TOWNS_AT_7 = ["DK", "JP", "NO", "PT", "SE"];

// About 180 m. All of a cell that no boundary crosses has the same whereabouts.
const CELL = 2 ** 14;

export interface Whereabouts {
  /** The boundaries around the point, smallest first. */
  readonly within: readonly Boundary[];
  readonly town: Boundary | undefined;
}

export class Regions {
  readonly #closed: { boundary: Boundary; outline: Outline }[];
  readonly #index: Flatbush | undefined;
  /** Boundaries that bear the name of a town inside them, as city states do. */
  readonly #namesakes = new Set<Boundary>();
  readonly #townOfPlace = new Map<Feature, Boundary | undefined>();
  readonly #cells = new Map<number, Whereabouts | undefined>();
  readonly #towns: Reaches;
  readonly #areas: Reaches;

  constructor(boundaries: readonly Boundary[], places: readonly Feature[]) {
    this.#closed = boundaries.filter(({ feature }) => feature.shape).sort((
      a,
      b,
    ) => b.level - a.level)
      .map((boundary) => ({
        boundary,
        outline: new Outline(boundary.feature.shape!.flat()),
      }));
    this.#index = indexOf(this.#closed, ({ outline }) => outline.box);
    const towns = places.filter((place) => TOWN_REACH.has(shown(place.type)));
    for (const town of towns) {
      for (const boundary of this.#whereabouts(town).within) {
        if (shown(boundary.feature.POI) === shown(town.POI)) {
          this.#namesakes.add(boundary);
        }
      }
    }
    for (const place of places) {
      this.#townOfPlace.set(place, this.locate(place).town);
    }
    // A town with a boundary reaches no further than that.
    this.#towns = reachesOf(
      towns.filter((town) => !this.#townOfPlace.get(town)),
      TOWN_REACH,
    );
    this.#areas = reachesOf(places, AREA_REACH);
  }

  locate(point: Point): Whereabouts {
    const x = Math.floor(point.lon / CELL), y = Math.floor(point.lat / CELL);
    const key = x * 2 ** 20 + y;
    if (!this.#cells.has(key)) {
      const box: Box = [x * CELL, y * CELL, (x + 1) * CELL, (y + 1) * CELL];
      const crossed = this.#index?.collides(
        ...box,
        (i) => this.#closed[i]!.outline.mayCross(box),
      );
      this.#cells.set(key, crossed ? undefined : this.#whereabouts(point));
    }
    return this.#cells.get(key) ?? this.#whereabouts(point);
  }

  #whereabouts({ lon, lat }: Point): Whereabouts {
    const within = (this.#index?.search(
      lon,
      lat,
      lon,
      lat,
      (i) => this.#closed[i]!.outline.contains(lon, lat),
    ) ?? [])
      .sort((a, b) => a - b).map((i) => this.#closed[i]!.boundary);
    const levels =
      within.some(({ feature }) => TOWNS_AT_7.includes(feature.country))
        ? [7]
        : USUAL_TOWN_LEVELS;
    const town =
      levels.map((level) => within.find((one) => one.level === level)).find(
        Boolean,
      ) ??
        within.find((one) =>
          one.level > COUNTRY && (one.isTown || this.#namesakes.has(one))
        );
    return { within, town };
  }

  nearestTown(point: Point): Feature | undefined {
    return strongest(this.#towns, point, () => true);
  }

  /** Fills in what boundaries and places say. They prevail over its tags, except for the postcode. */
  describe(feature: Feature): void {
    const { within, town } = this.locate(feature);
    const nearest = town ? undefined : this.nearestTown(feature);
    const city = town?.feature ?? nearest;
    const postTown = shown(feature.postTown);
    const agrees = town || !postTown || postTown === shown(city?.POI ?? "");
    feature.city ||= agrees ? city?.POI ?? "" : postTown;
    const district = within.find(({ level }) =>
      level >= (town ? town.level + 1 : FIRST_DISTRICT_LEVEL)
    );
    feature.area = district?.feature.POI ??
      (feature.area || this.#nearestArea(feature, town));
    feature.PLZ ||= within.find(({ level }) => level === POSTAL)?.feature.PLZ ??
      "";
    const country = within.find(({ level }) => level === COUNTRY)?.feature;
    feature.country = country?.POI ??
      within.find((one) => one.feature.country)?.feature.country ??
      feature.country;
    const others = within.filter((one) =>
      one.level > COUNTRY && one !== town && one !== district
    )
      .map((one) => one.feature.POI);
    if (!agrees && nearest) others.push(nearest.POI);
    feature.also = labelOf([...feature.also.split("\n"), ...others.map(shown)]);
  }

  /** A boundary as a place, which is in nothing smaller than itself. */
  areaOf(boundary: Boundary): Feature {
    const area = { ...boundary.feature };
    const { town } = this.locate(area);
    const isDistrict =
      boundary.level >= (town ? town.level + 1 : FIRST_DISTRICT_LEVEL);
    if (town !== boundary && !isDistrict) {
      return {
        ...area,
        type: boundary.level === COUNTRY ? "country" : "region",
      };
    }
    this.describe(area);
    const { PLZ, POI } = boundary.feature;
    return {
      ...area,
      PLZ,
      area: isDistrict ? POI : "",
      type: isDistrict ? "district" : "city",
    };
  }

  #nearestArea(feature: Feature, town: Boundary | undefined): Label {
    const area = strongest(
      this.#areas,
      feature,
      (place) => this.#townOfPlace.get(place) === town,
    );
    return area && shown(area.POI) !== shown(feature.city) ? area.POI : "";
  }
}
