interface ProtocolError extends Error {
  /** Its name in the protocol, such as NOT_LEADER_FOR_PARTITION. */
  readonly type: string;
  readonly retriable: boolean;
}

/** What a broker answered, from under the errors that kafkajs wraps it in. Undefined if no broker answered. */
export function protocolError(error: unknown): ProtocolError | undefined {
  if (!(error instanceof Error)) return undefined;
  if ('type' in error && typeof error.type === 'string') return error as ProtocolError;
  return protocolError('errors' in error && Array.isArray(error.errors) ? error.errors[0] : error.cause);
}

/** A broker has answered, with an error that the protocol calls retriable. */
export function willSettle(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  if (error.name === 'KafkaJSGroupCoordinatorNotFound') return true;
  return protocolError(error)?.retriable ?? willSettle(error.cause);
}

/** A connection was refused or has ended, as when its broker restarts, or it led to a broker that has left the cluster. */
export function isLostBroker(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const isLost =
    /^KafkaJS(Connection(Closed)?Error|BrokerNotFound)$/.test(error.name) && !/timeout/i.test(error.message);
  return isLost || isLostBroker(error.cause);
}
