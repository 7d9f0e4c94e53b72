/** At most once, at least once, exactly once. 2 is refused as `unsupported`. */
export type QoS = 0 | 1 | 2;

/** Name and value pairs, in order. A name may repeat. */
export type UserProperties = readonly (readonly [string, string])[];

/** What a publisher can attach to a message. */
export interface PublishProperties {
  /** True if the payload is UTF-8 text. */
  readonly payloadFormatIndicator?: boolean;
  /** Seconds the message lives. Time in the client's queue counts. */
  readonly messageExpiryInterval?: number;
  /** What the payload is, usually as a media type. */
  readonly contentType?: string;
  /** Where an answer should be published. */
  readonly responseTopic?: string;
  /** Bytes that an answer should carry back. */
  readonly correlationData?: Uint8Array;
  /** Anything else. */
  readonly userProperties?: UserProperties;
}

/** What a received message carries. */
export interface MessageProperties extends PublishProperties {
  /** The identifiers of the subscriptions that matched. */
  readonly subscriptionIdentifiers?: readonly number[];
}

/** What a Will can carry. */
export interface WillProperties extends PublishProperties {
  /** Seconds the broker waits for a reconnection before it sends the Will. */
  readonly willDelayInterval?: number;
}

/** What an acknowledgement carries. */
export interface ReplyProperties {
  /** The broker's explanation, for people. */
  readonly reasonString?: string;
  /** Anything else. */
  readonly userProperties?: UserProperties;
}

/** The broker's limits and choices (§3.2.2.3). An absent limit allows all. */
export interface ConnackProperties extends ReplyProperties {
  /** Seconds the session is kept, if not as asked. */
  readonly sessionExpiryInterval?: number;
  /** How many publishes may await acknowledgement. */
  readonly receiveMaximum?: number;
  /** The highest QoS that may be published. */
  readonly maximumQoS?: number;
  /** Whether messages may be retained. */
  readonly retainAvailable?: boolean;
  /** The largest whole packet the broker takes, in bytes. */
  readonly maximumPacketSize?: number;
  /** The id the broker chose for a client that gave none. */
  readonly assignedClientIdentifier?: string;
  /** The highest topic alias the broker takes; none if absent. */
  readonly topicAliasMaximum?: number;
  /** Whether filters may hold `+` and `#`. */
  readonly wildcardSubscriptionAvailable?: boolean;
  /** Whether subscriptions may have identifiers. */
  readonly subscriptionIdentifiersAvailable?: boolean;
  /** Whether `$share/` filters may be used. */
  readonly sharedSubscriptionAvailable?: boolean;
  /** The keep-alive in seconds, if not as asked. */
  readonly serverKeepAlive?: number;
  /** A basis for response topics. */
  readonly responseInformation?: string;
  /** Another broker to use. */
  readonly serverReference?: string;
}

/** The broker's answer to a connection attempt. */
export interface Connack {
  /** 0 when accepted. */
  readonly reasonCode: number;
  /** Whether the broker still had this client's session. */
  readonly sessionPresent: boolean;
  /** The broker's limits and choices. */
  readonly properties: ConnackProperties;
}

export interface PublishPacket {
  readonly type: "publish";
  /** Bytes on the wire, without the fixed header. */
  readonly size: number;
  readonly id: number;
  readonly topic: string;
  readonly payload: Uint8Array;
  readonly qos: QoS;
  readonly retain: boolean;
  readonly dup: boolean;
  readonly properties: MessageProperties & { readonly topicAlias?: number };
}

export interface ReplyPacket {
  readonly type:
    | "puback"
    | "pubrec"
    | "pubrel"
    | "pubcomp"
    | "suback"
    | "unsuback";
  readonly id: number;
  readonly reasonCodes: readonly number[];
  readonly properties: ReplyProperties;
}

export interface NoticePacket {
  readonly type: "disconnect" | "auth";
  readonly reasonCode: number;
  readonly properties: ReplyProperties & { readonly serverReference?: string };
}

/** Every packet a broker may send. */
export type InboundPacket =
  | (Connack & { readonly type: "connack" })
  | PublishPacket
  | ReplyPacket
  | NoticePacket
  | { readonly type: "pingresp" };
