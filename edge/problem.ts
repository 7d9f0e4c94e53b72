import type { ErrorHandler } from "hono";
import { STATUS_CODES } from "node:http";
import type { Log } from "../src/platform/log.ts";
import { type ErrorCode, MsqlError } from "../src/types/error.ts";

/** The library's codes, and those that only HTTP has. */
type ProblemCode =
  | ErrorCode
  | "unauthorized"
  | "forbidden"
  | "not_found"
  | "method_not_allowed"
  | "unsupported_media_type"
  | "not_implemented"
  | "internal_error";

interface ProblemDetails {
  hint?: string;
  line?: number;
  column?: number;
  headers?: Record<string, string>;
}

// Any other code means that the request was wrong: 400.
const STATUS_BY_CODE: Partial<Record<ErrorCode, number>> = {
  read_only: 403,
  already_exists: 409,
  duplicate_key: 409,
  conflict: 409,
  limit_exceeded: 422,
  aborted: 499,
  corrupt_data: 500,
  unsupported_format: 500,
  timeout: 503,
  closed: 503,
  storage_failure: 503,
};

/** A refusal that goes out as RFC 9457 problem details. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    readonly code: ProblemCode,
    reason: string,
    readonly details: ProblemDetails = {},
  ) {
    super(details.hint ? `${reason}; ${details.hint}` : reason);
  }

  static from(error: MsqlError, status?: number): Problem {
    const { code, reason, hint, line, column } = error;
    status ??= STATUS_BY_CODE[code] ?? 400;
    return new Problem(status, code, reason, { hint, line, column });
  }

  toResponse(): Response {
    const { status, code, message: detail } = this;
    const { headers, ...facts } = this.details;
    const title = STATUS_CODES[status];
    return Response.json({ title, status, code, detail, ...facts }, {
      status,
      headers: { ...headers, "Content-Type": "application/problem+json" },
    });
  }
}

/** Answers every failure with a problem, and logs those that are ours. */
export function answerWithProblem(log: Log): ErrorHandler {
  return (error, c) => {
    const problem = asProblem(error, c.req.raw);
    if (problem.status >= 500) {
      log("error", "request failed", {
        path: c.req.path,
        code: problem.code,
        reason: problem.code === "internal_error" ? error.stack : error.message,
      });
    }
    return problem.toResponse();
  };
}

function asProblem(error: Error, request: Request): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof MsqlError) return Problem.from(error);
  return request.signal.aborted
    ? new Problem(499, "aborted", "the client went away")
    : new Problem(500, "internal_error", "the server failed; see its log");
}
