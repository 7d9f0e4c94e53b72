import { seededRandom } from "../../bench/telemetry.ts";

export class Random {
  constructor(seed) {
    this.next = seededRandom(seed);
    this.next();
  }

  below(limit) {
    return Math.floor(this.next() * limit);
  }

  chance(share) {
    return this.next() < share;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** Calls one of the functions. */
  oneOf(...makers) {
    return this.pick(makers)();
  }

  some(least, most, make) {
    const length = least + this.below(most - least + 1);
    return Array.from({ length }, (_, i) => make(i));
  }
}
