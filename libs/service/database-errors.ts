/** SQLSTATE: connection exceptions, a full disk, too many connections, and a server that is stopping, has crashed or is starting. */
const UNAVAILABLE_STATE = /^(08...|53[13]00|57P0[123])$/;
const NETWORK_FAILURE = /^(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN)$/;
/** The pg driver gives these no code. */
const LOST_CONNECTION =
  /Connection terminated|timeout exceeded when trying to connect|timeout expired|Query read timeout|is not queryable/;
/** PgBouncer gives every error of its own the code of a protocol violation, also those that waiting will not mend. */
const POOLER_REFUSAL = /authentication failed|no such (database|user)|unsupported startup parameter|SSL required/;
/** SQLSTATE classes: data exception, integrity constraint violation, program limit exceeded. */
const CONTENT_STATE = /^(22|23|54)...$/;

/** Whether the database refused what it was given, and would do so again. */
export function isRefusedContent(error: unknown): boolean {
  return CONTENT_STATE.test(String((error as { code?: unknown } | undefined)?.code));
}

/** Whether the database could not be reached or has no room, as opposed to having refused what it was asked. */
export function isDatabaseOutage(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  if (code === '08P01' && POOLER_REFUSAL.test(error.message)) return false;
  return (
    // A server that is not running has no Unix socket.
    (code === 'ENOENT' && syscall === 'connect') ||
    UNAVAILABLE_STATE.test(code) ||
    NETWORK_FAILURE.test(code) ||
    LOST_CONNECTION.test(error.message) ||
    // TypeORM releases a transaction's runner when its connection fails.
    /^QueryRunner(Provider)?AlreadyReleasedError$/.test(error.name) ||
    isDatabaseOutage(error.cause)
  );
}
