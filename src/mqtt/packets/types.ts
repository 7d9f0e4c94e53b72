/** At most once, at least once, exactly once. */
export type QoS = 0 | 1 | 2;

/** Name and value pairs, in order. A name may repeat. */
export type UserProperties = readonly (readonly [string, string])[];

/** What travels with a message from its publisher to its subscribers. */
export interface ContentProperties {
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

/** What a publisher can attach to a message. */
export interface PublishProperties extends ContentProperties {
  /** Stands for the topic on the wire. Once set, the topic may be left empty. */
  readonly topicAlias?: number;
}

/** What a received message carries. Its topic alias is already resolved. */
export interface MessageProperties extends ContentProperties {
  /** The identifiers of the subscriptions that matched. */
  readonly subscriptionIdentifiers?: readonly number[];
}

/** What a Will can carry. */
export interface WillProperties extends ContentProperties {
  /** Seconds the broker waits for a reconnection before it sends the Will. */
  readonly willDelayInterval?: number;
}

/** What a CONNECT can carry, beyond what the client's options set. */
export interface ConnectProperties {
  /** Asks for `responseInformation` in the CONNACK. */
  readonly requestResponseInformation?: boolean;
  /** False asks for no properties on acknowledgements. */
  readonly requestProblemInformation?: boolean;
  /** Anything else. */
  readonly userProperties?: UserProperties;
}

/** What a SUBSCRIBE can carry. */
export interface SubscribeProperties {
  /** A number for matching messages to carry. */
  readonly subscriptionIdentifier?: number;
  /** Anything else. */
  readonly userProperties?: UserProperties;
}

/** What an UNSUBSCRIBE can carry. */
export interface UnsubscribeProperties {
  /** Anything to tell the broker. */
  readonly userProperties?: UserProperties;
}

/** What an acknowledgement of any kind carries, in either direction. */
export interface ReplyProperties {
  /** An explanation, for people. */
  readonly reasonString?: string;
  /** Anything else. */
  readonly userProperties?: UserProperties;
}

/** What the client's DISCONNECT can carry. */
export interface DisconnectProperties extends ReplyProperties {
  /** Replaces `sessionExpiry`, which must not have been 0. */
  readonly sessionExpiryInterval?: number;
}

/** What the broker's DISCONNECT carries. */
export interface ServerDisconnectProperties extends ReplyProperties {
  /** Another broker to use. */
  readonly serverReference?: string;
}

/** What the broker's AUTH carries. */
export interface AuthProperties extends ReplyProperties {
  /** The method of enhanced authentication. */
  readonly authenticationMethod?: string;
  /** Bytes whose meaning the method gives. */
  readonly authenticationData?: Uint8Array;
}

/** The broker's limits and choices (§3.2.2.3). An absent limit allows all. */
export interface ConnackProperties extends AuthProperties {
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
  readonly properties: AuthProperties & ServerDisconnectProperties;
}

/** Every packet a broker may send. */
export type InboundPacket =
  | (Connack & { readonly type: "connack" })
  | PublishPacket
  | ReplyPacket
  | NoticePacket
  | { readonly type: "pingresp" };
