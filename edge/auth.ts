import type { MiddlewareHandler } from "hono";
import { createHash, timingSafeEqual } from "node:crypto";
import { foreignTrait } from "../src/platform/loopback.ts";
import { MsqlError } from "../src/types/error.ts";
import { Problem } from "./problem.ts";

/** The bearer tokens. One that is missing or empty opens nothing. */
export interface Tokens {
  /** Allows everything. */
  full?: string;
  /** Allows queries that change nothing. */
  read?: string;
  /** Allows appending rows, and nothing else. */
  ingest?: string;
}

type Right = "query" | "append" | "change";

/** What `authenticate` leaves on the context. */
export interface Authenticated {
  Variables: { rights: readonly Right[] };
}

type Guard = MiddlewareHandler<Authenticated>;

const RIGHTS: Record<keyof Tokens, readonly Right[]> = {
  full: ["query", "append", "change"],
  read: ["query"],
  ingest: ["append"],
};

/** Finds out what the caller may do, and refuses one that may do nothing. */
export function authenticate(tokens: Tokens, trustLoopback: boolean): Guard {
  const keys = (Object.keys(RIGHTS) as (keyof Tokens)[])
    .filter((kind) => tokens[kind])
    .map((kind) => toKey(kind, tokens[kind]!));
  return (c, next) => {
    c.set(
      "rights",
      keys.length > 0
        ? rightsOfBearer(keys, c.req.header("Authorization"))
        : rightsWithoutTokens(c.req.raw, trustLoopback),
    );
    return next();
  };
}

/** Refuses a caller whose token does not give `right`. */
export function requireRight(right: Exclude<Right, "change">): Guard {
  return (c, next) => {
    if (c.var.rights.includes(right)) return next();
    const action = right === "query" ? "run queries" : "append rows";
    throw new Problem(403, "forbidden", `this token may not ${action}`);
  };
}

interface Key {
  readonly digest: Uint8Array;
  readonly rights: readonly Right[];
}

function toKey(kind: keyof Tokens, token: string): Key {
  if (!/^[!-~]+$/.test(token)) {
    throw new MsqlError(
      "invalid_config",
      `the ${kind} token has a character that a header cannot carry`,
      { hint: "use ASCII letters, digits and punctuation, with no spaces" },
    );
  }
  return { digest: digestOf(token), rights: RIGHTS[kind] };
}

// Digests have one length, so the comparison gives away no token's.
function digestOf(token: string): Uint8Array {
  return createHash("sha256").update(token).digest();
}

function rightsOfBearer(keys: Key[], authorization = ""): Right[] {
  const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
  const digest = digestOf(token ?? "");
  const rights = keys.flatMap((key) =>
    timingSafeEqual(key.digest, digest) ? key.rights : []
  );
  if (rights.length > 0) return rights;
  const headers = { "WWW-Authenticate": "Bearer" };
  throw token
    ? new Problem(401, "unauthorized", "the token is wrong", { headers })
    : new Problem(401, "unauthorized", "a token is needed", {
      hint: "send the header Authorization: Bearer TOKEN",
      headers,
    });
}

function rightsWithoutTokens(
  request: Request,
  trustLoopback: boolean,
): readonly Right[] {
  const fault = trustLoopback
    ? foreignTrait(request)
    : "the server is not limited to loopback";
  if (!fault) return RIGHTS.full;
  throw new Problem(403, "forbidden", `no token is set, and ${fault}`, {
    hint: "set MSQL_TOKEN on the server, and send it as a bearer token",
  });
}
