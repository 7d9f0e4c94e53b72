import type { Declaration } from "../declaration.ts";
import { BASICS } from "./basics.ts";
import { COORDINATES } from "./coordinates.ts";

export const SPATIAL: readonly Declaration[] = [...COORDINATES, ...BASICS];
