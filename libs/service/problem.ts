import { STATUS_CODES } from 'node:http';

/** Thrown anywhere in a request, it is answered as an RFC 9457 problem document. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    detail: string,
    readonly extra: {
      /** Extension members of the document. */
      readonly members?: Readonly<Record<string, unknown>>;
      readonly headers?: Readonly<Record<string, string>>;
    } = {},
  ) {
    super(detail);
  }

  static badParameter(parameter: string, cause: string): Problem {
    return new Problem(400, `Parameter "${parameter}": ${cause}`, { members: { parameter } });
  }

  static retryLater(status: 429 | 503, detail: string, seconds = 1): Problem {
    return new Problem(status, detail, { headers: { 'retry-after': String(seconds) } });
  }

  /** RFC 9457 4.2.1: with the type about:blank, the title is the status's own phrase. */
  document(): Record<string, unknown> {
    const { status, message: detail } = this;
    return { ...this.extra.members, type: 'about:blank', title: STATUS_CODES[status], status, detail };
  }
}
