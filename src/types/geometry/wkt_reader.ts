// Well-known text in two dimensions.
import { spatialTraits, type SpatialType } from "../data_type.ts";
import { MsqlError, quoted } from "../error.ts";
import { checkDegrees, checkPlanar, checkPointCount } from "./checks.ts";
import {
  EMPTY_POINT,
  type Geometry,
  type Part,
  type Path,
  Point,
  Shape,
} from "./geometry.ts";
import { isClosed } from "./make.ts";

const SPACE = /\s*/y;
const SRID = /SRID=4326;/iy;
const WORD = /[a-z]+/iy;
const EMPTY = /EMPTY\b/iy;
const NUMBER = /[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?(?![\w.+-])/iy;

const EXAMPLES = ["(1 2)", "(1 2, 3 4)", "((0 0, 4 0, 0 3, 0 0))"];

/** A type of many parts also reads the text of a single one. */
export function readWkt(text: string, type: SpatialType): Geometry {
  return new WktReader(text, type).geometry();
}

/** Whether the text sets out to be of this type, however it goes on. */
export function isTaggedAs(text: string, type: SpatialType): boolean {
  const tag = spatialTraits(type).name.replace("Multi", "(multi)?");
  return new RegExp(`^\\s*(srid=\\d+;\\s*)?${tag}\\b`, "i").test(text);
}

class WktReader {
  #at = 0;
  #points = 0;
  readonly #traits;

  constructor(
    private readonly text: string,
    private readonly type: SpatialType,
  ) {
    this.#traits = spatialTraits(type);
  }

  geometry(): Geometry {
    const geometry = this.#body(this.#tag());
    this.#skipSpace();
    if (this.#at < this.text.length) throw this.#expected("the end");
    return geometry;
  }

  /** Whether it announces many parts. */
  #tag(): boolean {
    const { name, dimension, isGeography } = this.#traits;
    if (isGeography) this.#match(SRID);
    const wanted = name.toUpperCase(), single = wanted.replace("MULTI", "");
    const tag = this.#match(WORD)?.toUpperCase();
    if (tag === wanted || tag === single) return tag !== single;
    const hint = tag === `MULTI${single}`
      ? `the type for it is ${this.type.replace(/^g?/, "$&m")}`
      : `write it as ${single} ${EXAMPLES[dimension]}`;
    throw this.#invalid("", hint);
  }

  #body(hasMany: boolean): Geometry {
    const { dimension, isMulti } = this.#traits;
    const each = (member: () => void): void => {
      const unlessEmpty = (): unknown => this.#match(EMPTY) ?? member();
      if (!hasMany) unlessEmpty();
      else if (!this.#match(EMPTY)) this.#list(unlessEmpty);
    };
    if (dimension > 0) {
      const parts: Part[] = [];
      each(() => parts.push(dimension === 1 ? [this.#line()] : this.#rings()));
      return new Shape(dimension, parts);
    }
    const xy: number[] = [];
    each(() => {
      // The points of a MULTIPOINT need no parentheses of their own.
      if (hasMany && !this.#isAt("(")) return this.#pair(xy);
      this.#take("(");
      this.#pair(xy);
      this.#take(")");
    });
    if (isMulti) return new Shape(0, xy.length ? [[new Float64Array(xy)]] : []);
    return xy.length ? new Point(xy[0]!, xy[1]!) : EMPTY_POINT;
  }

  #line(): Path {
    const line = this.#path();
    if (line.length < 4) throw this.#invalid(": a line needs two points");
    return line;
  }

  #rings(): Part {
    const rings: Path[] = [];
    this.#list(() => {
      const ring = this.#path();
      if (!isClosed(ring)) {
        const hint = `end it with its first point, ${ring[0]} ${ring[1]}`;
        throw this.#invalid(": a ring is not closed", hint);
      }
      if (ring.length < 8) throw this.#invalid(": a ring needs four points");
      rings.push(ring);
    });
    return rings;
  }

  #path(): Path {
    const xy: number[] = [];
    this.#list(() => this.#pair(xy));
    return new Float64Array(xy);
  }

  #pair(xy: number[]): void {
    const x = this.#number(), y = this.#number();
    if (!this.#isAt(",") && this.#match(NUMBER)) throw this.#notFlat();
    (this.#traits.isGeography ? checkDegrees : checkPlanar)(x, y);
    checkPointCount(++this.#points);
    xy.push(x, y);
  }

  #number(): number {
    const digits = this.#match(NUMBER);
    if (digits === undefined) throw this.#expected("a number");
    return Number(digits) + 0;
  }

  #list(item: () => unknown): void {
    this.#take("(");
    for (item(); this.#isAt(","); item()) this.#at++;
    this.#take(")", '"," or ")"');
  }

  #take(sign: string, wanted = `"${sign}"`): void {
    if (this.#isAt(sign)) this.#at++;
    else if (this.#match(/(ZM?|M)\b/iy)) throw this.#notFlat();
    else throw this.#expected(wanted);
  }

  #isAt(sign: string): boolean {
    this.#skipSpace();
    return this.text[this.#at] === sign;
  }

  #skipSpace(): void {
    SPACE.lastIndex = this.#at;
    if (SPACE.test(this.text)) this.#at = SPACE.lastIndex;
  }

  #match(pattern: RegExp): string | undefined {
    this.#skipSpace();
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.text)) return undefined;
    return this.text.slice(this.#at, this.#at = pattern.lastIndex);
  }

  #notFlat(): MsqlError {
    return this.#invalid(": a point has only x and y", "leave out Z and M");
  }

  #expected(what: string): MsqlError {
    return this.#invalid(`: expected ${what} at character ${this.#at + 1}`);
  }

  #invalid(detail: string, hint?: string): MsqlError {
    const article = this.type.startsWith("m") ? "an" : "a";
    const reason = `${quoted(this.text)} is not ${article} ${this.type}`;
    return new MsqlError("invalid_value", reason + detail, { hint });
  }
}
