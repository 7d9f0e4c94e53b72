// Refuses at once what would otherwise queue without bound.
import type { MiddlewareHandler } from "hono";
import { type Env, whenSent } from "../context.ts";
import { busy, type Limits, OverLimit } from "../limits.ts";

const MINUTE_MS = 60_000;

/** A bucket for each token, which holds a minute's requests and refills evenly. */
export function limitRate(
  { requestsPerMinute }: Limits,
): MiddlewareHandler<Env> {
  const costMs = MINUTE_MS / requestsPerMinute;
  const fullAgainAt = new Map<string, number>();
  return (c, next) => {
    const now = performance.now(), caller = c.get("caller");
    const owedMs = Math.max((fullAgainAt.get(caller) ?? 0) - now, 0) + costMs;
    if (owedMs > MINUTE_MS) {
      throw new OverLimit(
        429,
        "requestsPerMinute",
        `this token is over its limit of ${requestsPerMinute} requests a minute`,
        { retryAfterSeconds: Math.ceil((owedMs - MINUTE_MS) / 1000) },
      );
    }
    fullAgainAt.set(caller, now + owedMs);
    return next();
  };
}

/** A number of places, each held until its request's answer has been sent. */
export class Places {
  taken = 0;

  constructor(
    private readonly limits: Limits,
    private readonly limit: "concurrentQueries" | "concurrentUploads",
  ) {}

  readonly take: MiddlewareHandler<Env> = async (c, next) => {
    const most = this.limits[this.limit];
    if (this.taken >= most) {
      const what = this.limit === "concurrentQueries" ? "queries" : "uploads";
      const reason = `the server is at its limit of ${most} concurrent ${what}`;
      throw busy(this.limit, reason);
    }
    this.taken++;
    try {
      await next();
    } finally {
      whenSent(c, () => this.taken--);
    }
  };
}
