/** Where a point lies in a geometry. Of two parts' answers, the greater holds. */
export type Place = 0 | 1 | 2 | 3;

export const OUTSIDE = 0;
/** On a polygon's ring, or at the end of a line that is not closed. */
export const BOUNDARY = 1;
export const INSIDE = 2;
/** The geometry is that point and nothing more. */
export const ALL = 3;
