import type { LoggerService } from '@nestjs/common';
import { destination, pino, stdTimeFunctions } from 'pino';

const JSON_CHARACTER = String.raw`(?:[^\s"\\]|\\.)`;
const SECRETS: readonly (readonly [RegExp, string])[] = [
  [new RegExp(`://${JSON_CHARACTER}{0,512}@`, 'g'), '://[redacted]@'],
  [/\b(Bearer|Basic) [\w.~+/-]{16,}=*/g, '$1 [redacted]'],
  [/\bnvh_[\w-]+/g, '[redacted]'],
  [new RegExp(`([?&][\\w-]{0,32}(?:token|password|secret|key)=)(?:(?!&)${JSON_CHARACTER})+`, 'gi'), '$1[redacted]'],
  [/("(?:authorization|password|secret|token)":)"(?:[^"\\]|\\.)*"/gi, '$1"[redacted]"'],
];

/** Works on the finished line, so it also reaches what a library put into an error's message. */
export function redact(line: string): string {
  return SECRETS.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), line);
}

/** The process's log: JSON lines on standard error. Nest's `Logger` writes here too. */
export const log = pino(
  {
    timestamp: stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
    hooks: { streamWrite: redact },
    // The default copies every property, and a failed query's properties hold its whole batch of rows.
    serializers: { err: describeError },
  },
  destination({ fd: 2, sync: true }),
);

function describeError(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const { name, message, stack, code, cause } = error as NodeJS.ErrnoException;
  return { name, message, code, stack, cause: cause instanceof Error ? cause.message : undefined };
}

const NEST_START_UP = /^(NestFactory|InstanceLoader|RoutesResolver|RouterExplorer|NestApplication)$/;

function forward(level: 'debug' | 'info' | 'warn' | 'error'): LoggerService['log'] {
  // Nest passes the logger's name last, and before it whatever else the caller gave, such as a stack.
  return (message: unknown, ...rest: unknown[]) => {
    const context = typeof rest.at(-1) === 'string' ? (rest.pop() as string) : undefined;
    const fields: Record<string, unknown> = { context };
    for (const part of [message, ...rest]) {
      if (part instanceof Error) fields.err = part;
      else if (typeof part === 'object') Object.assign(fields, part);
      else if (part !== undefined) fields['msg' in fields ? 'detail' : 'msg'] = String(part);
    }
    log[NEST_START_UP.test(context ?? '') ? 'debug' : level](fields);
  };
}

export const nestLogger: LoggerService = {
  verbose: forward('debug'),
  debug: forward('debug'),
  log: forward('info'),
  warn: forward('warn'),
  error: forward('error'),
  fatal: forward('error'),
};
