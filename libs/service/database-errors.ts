/** SQLSTATE: connection exceptions, too many connections, and a server that is stopping, has crashed or is starting. */
const UNAVAILABLE_STATE = /^(08...|53300|57P0[123])$/;
const NETWORK_FAILURE = /^(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN)$/;
/** The pg driver gives these no code. */
const LOST_CONNECTION =
  /Connection terminated|timeout exceeded when trying to connect|timeout expired|Query read timeout|is not queryable/;
/** SQLSTATE classes: data exception, integrity constraint violation, program limit exceeded. */
const CONTENT_STATE = /^(22|23|54)...$/;

/** Whether the database refused what it was given, and would do so again. */
export function isRefusedContent(error: unknown): boolean {
  return CONTENT_STATE.test(String((error as { code?: unknown } | undefined)?.code));
}

/** Whether the database could not be reached, as opposed to having refused what it was asked. */
export function isDatabaseOutage(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const code = String((error as NodeJS.ErrnoException).code);
  return (
    UNAVAILABLE_STATE.test(code) ||
    NETWORK_FAILURE.test(code) ||
    LOST_CONNECTION.test(error.message) ||
    // TypeORM releases a transaction's runner when its connection fails.
    /^QueryRunner(Provider)?AlreadyReleasedError$/.test(error.name) ||
    isDatabaseOutage(error.cause)
  );
}
