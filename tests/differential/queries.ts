// Random queries that mean the same in MSQL and in SQLite.
import { Expressions, TYPES } from "./expressions.ts";
import { COLUMNS } from "./tables.ts";

const SMALL_TABLES = ["t1", "t1", "t2", "t2", "t3", "t3", "empty"];
const JOINS = [
  "JOIN",
  "JOIN",
  "LEFT JOIN",
  "LEFT JOIN",
  "RIGHT JOIN",
  "FULL JOIN",
];

export class Queries {
  #aliases = 0;
  /** How many more tables and subqueries this query may have. */
  #room = 0;
  #shared = [];

  constructor(random) {
    this.random = random;
    this.make = new Expressions(random, this.#subquery.bind(this));
    this.plain = new Expressions(random, () => undefined);
  }

  /** Its rows come in one order only if `isOrdered`. */
  next() {
    const { random } = this;
    const types = random.some(1, 3, () => random.pick(TYPES));
    this.#aliases = 0;
    this.#shared = [];
    if (random.chance(0.06)) return this.#overBigTable(types);
    this.#room = 1 + random.below(6);
    let prefix = "";
    if (random.chance(0.15)) {
      prefix = `WITH w AS (${this.#compound(TYPES, [])}) `;
      this.#shared = ["w"];
    }
    const sql = prefix + this.#compound(types, []);
    const isOrdered = random.chance(0.4);
    return { sql: isOrdered ? sql + this.#order(types) : sql, isOrdered };
  }

  #overBigTable(types) {
    const { random, plain } = this;
    this.#room = 0;
    const from = this.#table("big");
    if (random.chance(0.3)) {
      const other = this.#table("t3");
      const on = this.#equality(from.scope, other.scope);
      from.sql += ` ${random.pick(JOINS)} ${other.sql} ON ${on}`;
      from.scope.push(...other.scope);
    }
    const low = random.below(99_000);
    const where = random.chance(0.5)
      ? `r0.id BETWEEN ${low} AND ${low + random.below(40_000)}`
      : plain.test(from.scope, 1);
    const sql = this.#select(types, from, [where], [], false);
    return { sql: sql + this.#order(types, 0.99), isOrdered: true };
  }

  #order(types, limited = 0.5) {
    const { random } = this;
    const terms = types.map((_, i) =>
      `${i + 1} ${random.pick(["ASC", "DESC"])} NULLS ${
        random.pick(["FIRST", "LAST"])
      }`
    );
    const limit = ` LIMIT ${random.below(12)} OFFSET ${random.below(3)}`;
    return ` ORDER BY ${terms}${random.chance(limited) ? limit : ""}`;
  }

  #compound(types, outer) {
    const { random } = this;
    const select = () => {
      const from = this.#from(outer);
      const scope = [...from.scope, ...outer];
      const where = random.some(0, 2, () => this.make.test(scope, 2));
      return this.#select(types, from, [...from.links, ...where], outer, true);
    };
    if (!random.chance(0.15)) return select();
    // The two give INTERSECT different precedence, so it is never mixed.
    const operators = random.chance(0.25)
      ? ["INTERSECT"]
      : ["UNION", "UNION ALL", "EXCEPT"];
    return random.some(2, 3, select)
      .reduce((sql, next) => `${sql} ${random.pick(operators)} ${next}`);
  }

  #select(types, from, where, outer, hasWindows) {
    const { random, make, plain } = this;
    let scope = [...from.scope, ...outer], tail = "", item;
    if (random.chance(0.35)) {
      const keys = random.some(0, 2, () => {
        const { sql, type } = random.pick(from.scope);
        const isComputed = type === "int" && random.chance(0.3);
        return { sql: isComputed ? `(${sql} % 3)` : sql, type, isComputed };
      });
      const calls = TYPES.map((type) => ({
        sql: plain.aggregate(from.scope, type),
        type,
      }));
      scope = [...keys, ...calls];
      const having = keys.length > 0 && random.chance(0.3);
      if (keys.length > 0) tail = ` GROUP BY ${keys.map(({ sql }) => sql)}`;
      if (having) tail += ` HAVING ${plain.test(scope, 1)}`;
      item = (type, i) =>
        i === 0 ? plain.column(calls, type) : plain.value(scope, type, 1);
    } else if (hasWindows && random.chance(0.15)) {
      item = (type) =>
        random.chance(0.7)
          ? plain.window(from.scope, type)
          : plain.column(scope, type);
    } else item = (type) => make.value(scope, type, 2);
    const items = types.map((type, i) => `${item(type, i)} AS c${i}`);
    return `SELECT ${random.chance(0.15) ? "DISTINCT " : ""}${
      items.join(", ")
    }` +
      ` FROM ${from.sql}${
        where.length > 0 ? ` WHERE ${where.join(" AND ")}` : ""
      }${tail}`;
  }

  #relation(sql, columns) {
    const alias = `r${this.#aliases++}`;
    const scope = columns.map(([name, type]) => ({
      sql: `${alias}.${name}`,
      type,
    }));
    return { sql: `${sql} AS ${alias}`, scope, links: [] };
  }

  #table(name) {
    return this.#relation(name, Object.entries(COLUMNS));
  }

  #source(outer) {
    const { random } = this;
    const columns = TYPES.map((type, i) => [`c${i}`, type]);
    if (this.#shared.length > 0 && random.chance(0.5)) {
      return this.#relation("w", columns);
    }
    if (this.#room-- <= 0 || random.chance(0.75)) {
      return this.#table(random.pick(SMALL_TABLES));
    }
    const order = random.chance(0.2) ? this.#order(TYPES) : "";
    return this.#relation(`(${this.#compound(TYPES, outer)}${order})`, columns);
  }

  #equality(left, right) {
    const type = this.random.pick(TYPES);
    const side = (scope) =>
      this.plain.value(scope, type, this.random.below(3) >> 1);
    return `${side(left)} = ${side(right)}`;
  }

  #inequality(left, right) {
    const { random, plain } = this;
    const type = random.pick(TYPES);
    const shift = type !== "text" && random.chance(0.3) ? " + 2" : "";
    const operator = random.pick(["<", "<=", ">", ">="]);
    return `${plain.column(left, type)} ${operator} ${
      plain.column(right, type)
    }${shift}`;
  }

  #from(outer) {
    const { random } = this;
    const from = this.#source(outer);
    // The two give a comma different precedence, so it is never mixed with JOIN.
    const usesCommas = random.chance(0.3);
    for (let n = 0; n < 3 && this.#room > 0 && random.chance(0.5); n++) {
      const other = this.#source(outer);
      const scope = [...from.scope, ...other.scope];
      const tests = [
        ...random.some(
          n > 0 ? 1 : 0,
          2,
          () => this.#equality(from.scope, other.scope),
        ),
        ...random.some(
          0,
          random.below(3),
          () => this.#inequality(from.scope, other.scope),
        ),
        ...random.some(0, 1, () => this.make.test(scope, 1)),
      ];
      if (usesCommas) from.links.push(...tests);
      from.sql += usesCommas
        ? `, ${other.sql}`
        : ` ${random.pick(JOINS)} ${other.sql} ON ${
          tests.join(" AND ") || "true"
        }`;
      from.scope = scope;
    }
    return from;
  }

  #subquery(outer, type, isScalar) {
    const { random, plain } = this;
    if (this.#room-- <= 0) return undefined;
    const from = this.#from([]);
    const scope = [...from.scope, ...outer];
    const where = [
      ...from.links,
      ...random.some(0, 2, () => this.#equality(from.scope, outer)),
      ...random.some(
        0,
        random.below(3),
        () => this.#inequality(from.scope, outer),
      ),
      ...random.some(0, 1, () => this.make.test(scope, 1)),
    ].sort(() => random.next() - 0.5);
    const rest = `FROM ${from.sql} WHERE ${where.join(" AND ") || "true"}`;
    if (random.chance(isScalar ? 0.7 : 0.1)) {
      return `SELECT ${plain.aggregate(from.scope, type)} ${rest}`;
    }
    const rows = `SELECT ${
      plain.value(isScalar ? from.scope : scope, type, 1)
    } ${rest}`;
    return isScalar ? `${rows} ORDER BY 1 NULLS LAST LIMIT 1` : rows;
  }
}
