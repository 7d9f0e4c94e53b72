import type { MqttError } from "../error.ts";
import type { Place } from "../queue.ts";
import type { Acknowledgement, Request } from "./request.ts";

/** Who waits for the outcome of a request. */
export interface Caller {
  resolve(acknowledgement: Acknowledgement): void;
  reject(error: MqttError): void;
}

/** A request on its way, across any number of connections. */
export interface Call {
  readonly request: Request;
  /** Rises in call order. */
  readonly serial: number;
  readonly calledAt: number;
  /** Undefined once the outcome has been told. */
  caller: Caller | undefined;
  /** Its place while it waits to be sent. */
  place?: Place<Call>;
  /** 0 until it is first sent. */
  id: number;
  /** It may have reached the broker's present session. */
  dup: boolean;
  /** When its write on this connection ended. */
  writtenAt?: number;
  unwatch?: () => void;
}
