import { Buffer } from "node:buffer";
import { createHash, timingSafeEqual } from "node:crypto";
import { foreignTrait } from "../../src/platform/loopback.ts";
import { reasonOf } from "../../src/platform/retry.ts";
import type { HttpInput } from "../config/inputs.ts";
import { LogRation } from "../log_ration.ts";
import { LARGEST_BODY, linesOfBody } from "./body.ts";
import type { InputContext } from "./input.ts";
import type { Posts } from "./posts.ts";

const MOST_BYTES_HELD = 2 * LARGEST_BODY;
const BODY_TIMEOUT_MS = 30_000;
const GOODBYE_MS = 1000;

class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(detail);
  }
}

const busy = (detail: string): Refusal =>
  new Refusal(503, "busy", detail, { "Retry-After": "1" });
const tooLarge = (): Refusal =>
  new Refusal(413, "limit_exceeded", "the body is larger than 8 MiB");

/** Takes posts for the inputs that share one address. */
export class Port implements AsyncDisposable {
  readonly #server: Deno.HttpServer;
  readonly #killed = new AbortController();
  readonly #ration: LogRation;
  #bytesHeld = 0;

  /** Throws if it cannot listen. */
  constructor(
    private readonly inputs: readonly HttpInput[],
    private readonly posts: Posts,
    private readonly context: InputContext,
  ) {
    const { hostname, port } = inputs[0]!;
    const onListen = (): void =>
      context.log("info", "listening", { hostname, port });
    this.#ration = new LogRation(context.log);
    this.#server = Deno.serve({
      hostname,
      port,
      onListen,
      signal: this.#killed.signal,
      onError: (error) => this.#refuse(error),
    }, (request) => this.#take(request));
  }

  /** Posts that are being stored get their answers. */
  async [Symbol.asyncDispose](): Promise<void> {
    const timer = setTimeout(() => this.#killed.abort(), GOODBYE_MS);
    await this.#server.shutdown();
    clearTimeout(timer);
  }

  async #take(request: Request): Promise<Response> {
    const { pathname: source } = new URL(request.url);
    const input = this.inputs.find(({ path }) => path === source) ??
      this.inputs.find(({ path }) => path === undefined);
    if (!input) throw new Refusal(404, "not_found", "no input has this path");
    admit(request, input);
    let held = 0;
    try {
      const bytes = await this.#read(request, (more) => {
        held += more;
        this.#bytesHeld += more;
        if (held > LARGEST_BODY) throw tooLarge();
        if (this.#bytesHeld > MOST_BYTES_HELD) throw busy("too many posts");
      });
      const lines = linesOfBody(bytes);
      const parcel = { input, source, lines, arrival: Date.now() };
      const key = request.headers.get("Idempotency-Key");
      const outcome = key
        ? await this.posts.storeOnce(parcel, key, bytes)
        : await this.posts.store(parcel);
      if (outcome) return Response.json(outcome);
      const detail = "this Idempotency-Key has been used for another body";
      throw new Refusal(422, "conflict", detail);
    } finally {
      this.#bytesHeld -= held;
    }
  }

  async #read(
    { body }: Request,
    count: (bytes: number) => void,
  ): Promise<Uint8Array> {
    const { signal } = this.context;
    const chunks: Uint8Array[] = [];
    const reader = body?.getReader();
    // A sender that stalls must not hold its share of memory for good.
    const stalled = Promise.withResolvers<never>();
    const timer = setTimeout(
      () => stalled.reject(new Error("it took over 30 s")),
      BODY_TIMEOUT_MS,
    );
    try {
      while (reader) {
        const { value } = await Promise.race([reader.read(), stalled.promise]);
        if (!value) break;
        count(value.length);
        chunks.push(value);
      }
    } catch (error) {
      if (error instanceof Refusal) throw error;
      const detail = `cannot read the body: ${reasonOf(error)}`;
      throw new Refusal(400, "invalid_input", detail);
    } finally {
      clearTimeout(timer);
    }
    if (signal.aborted) throw busy("the gateway is stopping");
    return Buffer.concat(chunks);
  }

  #refuse(error: unknown): Response {
    const { status, code, message: detail, headers } = error instanceof Refusal
      ? error
      : new Refusal(503, "storage_failure", reasonOf(error));
    this.#ration.warn("refused a post", { status, reason: detail });
    return new Response(JSON.stringify({ status, code, detail }), {
      status,
      headers: { ...headers, "Content-Type": "application/problem+json" },
    });
  }
}

function admit(request: Request, { token }: HttpInput): void {
  const { method, headers } = request;
  if (method !== "POST") {
    throw new Refusal(405, "method_not_allowed", "use POST", { Allow: "POST" });
  }
  // A browser names the Origin of every POST, and a page cannot stop it.
  const fault = headers.has("Origin")
    ? "web pages may not post readings"
    : !token && foreignTrait(request);
  if (fault) throw new Refusal(403, "forbidden", fault);
  const given = /^Bearer +(\S+)$/i.exec(headers.get("Authorization") ?? "");
  if (token && !timingSafeEqual(digestOf(given?.[1] ?? ""), digestOf(token))) {
    const detail = "send the header Authorization: Bearer TOKEN, with the " +
      "input's token";
    const challenge = { "WWW-Authenticate": "Bearer" };
    throw new Refusal(401, "unauthorized", detail, challenge);
  }
  if (!/^(identity)?$/i.test(headers.get("Content-Encoding") ?? "")) {
    const detail = "send the body with no Content-Encoding";
    throw new Refusal(415, "unsupported_media_type", detail);
  }
  if (Number(headers.get("Content-Length")) > LARGEST_BODY) throw tooLarge();
}

function digestOf(token: string): Uint8Array {
  return createHash("sha256").update(token).digest();
}
