// Random expressions that mean the same in MSQL and in SQLite. A scope is a list
// of `{ sql, type }` columns.
import { WORDS } from "./tables.ts";

export const TYPES = ["int", "int", "float", "text"];
const SQL_TYPES = { int: "bigint", float: "double", text: "text" };
const COMPARISONS = ["=", "=", "<>", "<", "<=", ">", ">="];

export class Expressions {
  /** `subquery(scope, type)` gives a query of one column, correlated or not. */
  constructor(random, subquery) {
    this.random = random;
    this.subquery = subquery;
  }

  literal(type) {
    const { random } = this;
    if (random.chance(0.04)) return `CAST(NULL AS ${SQL_TYPES[type]})`;
    if (type === "text") return `'${random.pick(WORDS)}'`;
    if (type === "float") {
      return `(${((random.below(40) - 10) / 4).toFixed(2)})`;
    }
    return `(${random.below(random.chance(0.05) ? 99_000 : 10) - 2})`;
  }

  column(scope, type) {
    const columns = scope.filter((column) => column.type === type);
    return columns.length > 0
      ? this.random.pick(columns).sql
      : this.literal(type);
  }

  value(scope, type, depth) {
    const { random } = this;
    if (depth <= 0 || random.chance(0.3)) {
      return random.chance(0.8) ? this.column(scope, type) : this.literal(type);
    }
    const of = (wanted = type) => this.value(scope, wanted, depth - 1);
    const test = () => this.test(scope, depth - 1);
    const general = [
      () => `coalesce(${of()}, ${of()})`,
      () => `nullif(${of()}, ${of()})`,
      () => `CASE WHEN ${test()} THEN ${of()} ELSE ${of()} END`,
      () =>
        `CASE ${of("int")} WHEN ${
          of("int")
        } THEN ${of()} WHEN 1 THEN ${of()} END`,
      () => this.scalarSubquery(scope, type) ?? of(),
    ];
    const arithmetic = [
      () => `(${of()} ${random.pick(["+", "-"])} ${of()})`,
      () => `(${of()} * ${random.below(4)})`,
      () => `(- ${of()})`,
      () => `abs(${of()})`,
    ];
    const special = {
      int: [
        ...arithmetic,
        () => `(${of()} ${random.pick(["/", "%"])} nullif(${of()}, 0))`,
        () => `CAST(${random.chance(0.5) ? of("float") : test()} AS bigint)`,
        () => `length(${of("text")})`,
      ],
      float: [...arithmetic, () => `(${of("int")} + ${of()})`],
      text: [
        () => `(${of()} || ${of()})`,
        () => `substr(${of()}, 2)`,
        () => `replace(${of()}, 'a', 'xy')`,
        () => `CAST(${of("int")} AS text)`,
      ],
    };
    return random.oneOf(...general, ...special[type]);
  }

  scalarSubquery(scope, type) {
    const query = this.subquery(scope, type, true);
    return query && `(${query})`;
  }

  test(scope, depth) {
    const { random } = this;
    const type = random.pick(TYPES);
    const of = (wanted = type) => this.value(scope, wanted, depth - 1);
    const not = () => random.chance(0.3) ? "NOT " : "";
    const compare = () => `(${of()} ${random.pick(COMPARISONS)} ${of()})`;
    const bounded = () =>
      `(${this.column(scope, type)} ${random.pick(COMPARISONS)} ${
        this.literal(type)
      })`;
    if (depth <= 0) return random.oneOf(compare, bounded);
    const test = () => this.test(scope, depth - 1);
    const row = () =>
      `(${this.column(scope, type)}, ${this.column(scope, "int")})`;
    const nested = (use) => {
      const query = this.subquery(scope, type, false);
      return query ? use(query) : compare();
    };
    return random.oneOf(
      compare,
      bounded,
      () => `(${test()} AND ${test()})`,
      () => `(${test()} OR ${test()})`,
      () => `(NOT ${test()})`,
      () => `(${of()} IS ${not()}NULL)`,
      () => `(${test()} IS ${not()}${random.pick(["TRUE", "FALSE"])})`,
      () => `(${of()} IS ${not()}DISTINCT FROM ${of()})`,
      () => `(${of()} ${not()}BETWEEN ${of()} AND ${of()})`,
      () => `(${of("int")} ${random.pick(COMPARISONS)} ${of("float")})`,
      () =>
        `(${of()} ${not()}IN (${random.some(1, 4, () => this.literal(type))}))`,
      () => `(${of()} ${not()}IN (${of()}, ${of()}))`,
      () =>
        `(${of("text")} ${not()}LIKE '${
          random.pick(["a%", "%b%", "_", "%_b_"])
        }')`,
      // Fails in msql if it is ever evaluated ahead of its guard.
      () => {
        const divisor = this.column(scope, "int");
        return `(${divisor} <> 0 AND 12 / ${divisor} > ${of("int")})`;
      },
      () => nested((query) => `(${not()}EXISTS (${query}))`),
      () => nested((query) => `(${of()} ${not()}IN (${query}))`),
      () => `(${row()} ${random.pick(COMPARISONS)} ${row()})`,
      // SQLite gets aggregates in a list of rows wrong, so these are literals.
      () => {
        const listed = () => `(${this.literal(type)}, ${this.literal("int")})`;
        return `(${row()} ${not()}IN (${
          random.some(1, random.chance(0.2) ? 60 : 3, listed)
        }))`;
      },
      () =>
        nested((query) =>
          `(${row()} ${not()}IN (WITH q (v) AS (${query}) SELECT v, t3.id FROM q, t3))`
        ),
    );
  }

  aggregate(scope, type, { distinct = true } = {}) {
    const { random } = this;
    // An aggregate of outer columns alone belongs to the outer query in SQLite.
    const of = (wanted) =>
      random.chance(0.7)
        ? this.column(scope, wanted)
        : this.value(scope, wanted, 1);
    const each = () => distinct && random.chance(0.25) ? "DISTINCT " : "";
    const call = random.oneOf(
      () => `${random.pick(["min", "max"])}(${of(type)})`,
      ...type === "text" ? [] : [() => `sum(${each()}${of(type)})`],
      ...type !== "int" ? [] : [
        () => "count(*)",
        () => `count(${each()}${of(random.pick(TYPES))})`,
      ],
    );
    return random.chance(0.15)
      ? `${call} FILTER (WHERE ${this.test(scope, 0)})`
      : call;
  }

  /** Only peers can tie, and frames of ROWS are ordered by every column. */
  window(scope, type) {
    const { random } = this;
    const term = (sql) =>
      `${sql} ${random.pick(["ASC", "DESC"])} NULLS ${
        random.pick(["FIRST", "LAST"])
      }`;
    const any = () => random.pick(scope).sql;
    const partition = random.chance(0.6) ? `PARTITION BY ${any()}` : "";
    const total = `${partition} ORDER BY ${
      [any(), ...scope.map((c) => c.sql)].map(term)
    }`;
    const number = this.column(scope, "int");
    const loose = `${partition} ORDER BY ${term(`(${number} + 0)`)}`;
    const n = () => random.below(4);
    const frame = () =>
      random.pick([
        `${n()} PRECEDING AND ${n()} FOLLOWING`,
        `${3 + n()} PRECEDING AND ${n()} PRECEDING`,
        `${n()} FOLLOWING AND ${3 + n()} FOLLOWING`,
        `UNBOUNDED PRECEDING AND ${n()} FOLLOWING`,
        `${n()} PRECEDING AND CURRENT ROW`,
        "CURRENT ROW AND UNBOUNDED FOLLOWING",
      ]);
    const aggregate = () => this.aggregate(scope, type, { distinct: false });
    const column = () => this.column(scope, type);
    return random.oneOf(
      () => `${aggregate()} OVER (${random.pick([partition, loose])})`,
      () => `${aggregate()} OVER (${total} ROWS BETWEEN ${frame()})`,
      () => `${aggregate()} OVER (${loose} RANGE BETWEEN ${frame()})`,
      () =>
        `${
          random.pick(["lag", "lead"])
        }(${column()}, ${n()}, ${column()}) OVER (${total})`,
      () =>
        `${
          random.pick(["first_value", "last_value"])
        }(${column()}) OVER (${total} ROWS BETWEEN ${frame()})`,
      ...type !== "int" ? [] : [
        () => `${random.pick(["rank()", "dense_rank()"])} OVER (${loose})`,
        () =>
          `${
            random.pick(["row_number()", `ntile(${1 + n()})`])
          } OVER (${total})`,
      ],
    );
  }
}
