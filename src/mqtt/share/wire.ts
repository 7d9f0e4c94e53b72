// What crosses a port. Both ends are the same version of this code.
import { MqttError, type MqttErrorCode } from "../error.ts";
import type { MqttState } from "../link/reconnect.ts";
import type { Connack } from "../packets/types.ts";
import type { MqttMessage } from "../session/inbox.ts";
import type { AckOptions } from "../session/receipts.ts";
import type { Acknowledgement } from "../session/request.ts";

/** An `MqttError` as data, since cloning one drops its class and fields. */
export interface PackedError {
  readonly code: MqttErrorCode;
  readonly message: string;
  readonly reasonCode?: number;
  readonly serverReference?: string;
  readonly properties?: MqttError["properties"];
}

/** How the owner's link stands. */
export interface Status<Failure> {
  readonly state: MqttState;
  readonly attempt: number;
  readonly clientId: string;
  readonly broker?: string;
  readonly retryAt?: Date;
  readonly connack?: Connack;
  readonly lastError?: Failure;
}

/** A call's arguments. Its signal stays behind. */
export type Invocation =
  & { readonly options: object }
  & (
    | {
      readonly method: "publish";
      readonly topic: string;
      readonly payload: string | Uint8Array;
    }
    | {
      readonly method: "subscribe" | "unsubscribe";
      readonly filters: string | readonly string[];
    }
  );

export type ToOwner =
  | { type: "call"; id: number; call: Invocation; abortable: boolean }
  | { type: "abort"; id: number }
  | { type: "taken" }
  | { type: "ack"; id: number; options?: AckOptions }
  | { type: "close" };

export type ToWorker =
  | { type: "status"; status: Status<PackedError> }
  | { type: "warning"; warning: PackedError }
  | { type: "answer"; id: number; answer: Acknowledgement }
  | { type: "failure"; id: number; error: PackedError }
  /** It has an `id` if its acknowledgement is awaited. */
  | { type: "message"; id?: number; message: Omit<MqttMessage, "ack"> }
  | { type: "closed"; error: PackedError };

export function pack(error: MqttError): PackedError {
  const { code, message, reasonCode, serverReference, properties } = error;
  return { code, message, reasonCode, serverReference, properties };
}

export function unpack(error: PackedError): MqttError {
  return new MqttError(error.code, error.message, error);
}

/** Cloning a view would copy, and disclose, the whole buffer under it. */
export function trimmed<T>(value: T): T {
  const isView = value instanceof Uint8Array &&
    value.length < value.buffer.byteLength;
  return isView ? new Uint8Array(value) as T : value;
}
