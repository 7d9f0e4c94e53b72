// The parts that rest on other packages. Points never need jsts.
import { library } from "../library.ts";

export const locating = library(() => import("./locating.ts"));
export const geodesy = library(() => import("./geodesy.ts"));
export const distances = library(() => import("./distances.ts"));
export const topology = library(() => import("./topology.ts"));
export const reshaping = library(() => import("./reshaping.ts"));
