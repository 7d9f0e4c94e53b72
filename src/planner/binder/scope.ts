// Which column a name means.
import type { Name, Path } from "../../sql/syntax.ts";
import { MsqlError, quoted } from "../../types/error.ts";
import { didYouMean } from "../../types/suggest.ts";
import type { SharedQuery, Variable } from "../plan.ts";

export interface ScopeColumn extends Variable {
  /** The table's alias, or its namespace and name. */
  readonly qualifier: readonly string[];
  /** Merged by USING: it needs its qualifier, and `*` leaves it out. */
  readonly merged?: boolean;
  readonly derived?: boolean;
}

export function isNamed(name: string, wanted: string): boolean {
  return name.toLowerCase() === wanted.toLowerCase();
}

export function spell(path: Path): string {
  return path.map(({ text }) => text).join(".");
}

function isQualifiedBy(column: ScopeColumn, qualifier: Path): boolean {
  const skipped = column.qualifier.length - qualifier.length;
  return skipped >= 0 &&
    qualifier.every(({ text }, i) =>
      isNamed(column.qualifier[skipped + i]!, text)
    );
}

/** The columns and WITH queries of one level, inside those of the levels around. */
export class Scope {
  readonly #byName: Map<string, ScopeColumn[]>;

  constructor(
    readonly columns: readonly ScopeColumn[] = [],
    readonly outer?: Scope,
    private readonly queries?: ReadonlyMap<string, SharedQuery>,
  ) {
    this.#byName = Map.groupBy(columns, ({ name }) => name.toLowerCase());
  }

  query(name: string): SharedQuery | undefined {
    return this.queries?.get(name.toLowerCase()) ?? this.outer?.query(name);
  }

  queryNames(): string[] {
    const own = [...this.queries?.values() ?? []].map(({ name }) => name);
    return own.concat(this.outer?.queryNames() ?? []);
  }

  find(path: Path): ScopeColumn | undefined {
    return this.findHere(path) ?? this.outer?.find(path);
  }

  findHere(path: Path): ScopeColumn | undefined {
    const { text, offset } = path.at(-1)!;
    const qualifier = path.slice(0, -1);
    let found = (this.#byName.get(text.toLowerCase()) ?? []).filter((column) =>
      qualifier.length > 0 ? isQualifiedBy(column, qualifier) : !column.merged
    );
    if (found.some(({ derived }) => !derived)) {
      found = found.filter(({ derived }) => !derived);
    }
    if (found.length <= 1) return found[0];
    const choices = new Set(
      found.slice(0, 4).map((c) => [...c.qualifier, c.name].join(".")),
    );
    const reason = `column ${quoted(spell(path))} is ambiguous`;
    throw new MsqlError("ambiguous_name", reason, {
      offset,
      hint: choices.size > 1
        ? `write ${[...choices].join(" or ")}`
        : "give the columns different aliases",
    });
  }

  /** What `*` or `qualifier.*` stands for. */
  expand(qualifier: Path): ScopeColumn[] {
    if (qualifier.length === 0) return this.columns.filter((c) => !c.merged);
    const found = this.columns.filter((c) => isQualifiedBy(c, qualifier));
    if (found.length === 0) throw this.#unknownTable(qualifier);
    return found;
  }

  #visible(): ScopeColumn[] {
    return [...this.columns, ...this.outer ? this.outer.#visible() : []];
  }

  #unknownTable(qualifier: Path): MsqlError {
    const { text, offset } = qualifier.at(-1)!;
    const names = this.#visible().flatMap((c) => c.qualifier.slice(-1));
    const reason = `no table in FROM is called ${quoted(spell(qualifier))}`;
    const hint = didYouMean(text, names);
    return new MsqlError("unknown_table", reason, { offset, hint });
  }

  /** The error for a path that `find` did not find. */
  unknownColumn(path: Path): MsqlError {
    const qualifier = path.slice(0, -1);
    const near = this.#visible().filter((c) => isQualifiedBy(c, qualifier));
    if (qualifier.length > 0 && near.length === 0) {
      return this.#unknownTable(qualifier);
    }
    return unknownColumn(path.at(-1)!, near.map(({ name }) => name));
  }
}

const LISTED_COLUMNS = 12;

export function unknownColumn(
  { text, offset, isQuoted }: Name,
  names: readonly string[],
): MsqlError {
  const listed = names.length > 0 && names.length <= LISTED_COLUMNS
    ? `the columns are ${names.map(quoted).join(", ")}`
    : undefined;
  return new MsqlError("unknown_column", `unknown column ${quoted(text)}`, {
    offset,
    hint: didYouMean(text, names) ??
      (isQuoted ? "text goes in single quotes" : listed),
  });
}

export function invalidQuery(
  reason: string,
  offset: number,
  hint?: string,
): MsqlError {
  return new MsqlError("invalid_query", reason, { offset, hint });
}
