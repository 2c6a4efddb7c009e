/** `fetch` hides the reason in `cause`, and a connection tried on several addresses hides it in `errors`. */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error instanceof AggregateError && error.errors.length > 0) return causeOf(error.errors[0]);
  return error instanceof TypeError && error.cause !== undefined ? causeOf(error.cause) : error.message;
}
