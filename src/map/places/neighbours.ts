// What a feature's tags leave out is taken from its neighbours.
import { boxOf, indexOf } from "../boxes.ts";
import type { Feature } from "./feature.ts";
import { Around, Landmarks } from "./plane.ts";
import { encloses, runsOf } from "./rings.ts";
import { shown } from "./tags.ts";

const STREET_METRES = 100;
const POSTCODE_METRES = 1000;

/** A shop has the address of the building that it is in. */
export function borrowAddresses(
  points: readonly Feature[],
  buildings: readonly Feature[],
): void {
  const index = indexOf(buildings, ({ footprint }) => footprint!);
  for (const point of points) {
    if (point.house_no || point.rank) continue;
    const { lon, lat } = point;
    const [found] = index?.search(lon, lat, lon, lat, (i) =>
      encloses(buildings[i]!.shape!.flat(), lon, lat)) ?? [];
    const building = buildings[found ?? -1];
    if (!building || (point.street && point.street !== building.street)) {
      continue;
    }
    point.street = building.street;
    point.house_no = building.house_no;
    point.PLZ ||= building.PLZ;
    point.postTown ||= building.postTown;
  }
}

/** A place without a street gets the nearest, and one with a street gets its other names. */
export function borrowStreets(
  places: readonly Feature[],
  streets: readonly Feature[],
): void {
  const keyOf = ({ street, city }: Feature): string =>
    `${shown(street)}\n${shown(city)}`;
  const named = new Map(streets.map((street) => [keyOf(street), street]));
  const runs = streets.flatMap((street) =>
    street.shape![0]!.flatMap(runsOf).map((run) => ({ street, run }))
  );
  const index = indexOf(runs, ({ run }) => boxOf([run]));
  for (const place of places) {
    if (place.street) {
      place.street = named.get(keyOf(place))?.street ?? place.street;
    }
    if (place.street || place.rank) continue;
    const around = new Around(place.lon, place.lat);
    let least = STREET_METRES;
    around.visit(index, least, (item) => {
      const { street, run } = runs[item]!;
      for (let at = 0; at + 2 < run.length; at += 2) {
        const metres = around.metresTo(...around.footOn(run, at));
        if (metres < least) [place.street, least] = [street.street, metres];
      }
    });
  }
}

export function borrowPostcodes(
  features: readonly Feature[],
  addresses: readonly Feature[],
): void {
  const coded = new Landmarks(addresses.filter(({ PLZ }) => PLZ));
  for (const feature of features) {
    if (feature.PLZ || feature.rank) continue;
    const neighbour = coded.nearest(feature, POSTCODE_METRES);
    if (neighbour?.city === feature.city) feature.PLZ = neighbour.PLZ;
  }
}
