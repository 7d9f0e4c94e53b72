import type { Declaration } from "../declaration.ts";
import { BASICS } from "./basics.ts";
import { COORDINATES } from "./coordinates.ts";
import { ST_MAKELINE } from "./make_line.ts";
import { MEASURES } from "./measures.ts";
import { PREDICATES } from "./relating.ts";
import { SHAPES } from "./shapes.ts";

export const SPATIAL: readonly Declaration[] = [
  ...COORDINATES,
  ...BASICS,
  ...MEASURES,
  ...PREDICATES,
  ...SHAPES,
  ST_MAKELINE,
];
