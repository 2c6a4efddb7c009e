import {
  type CanActivate,
  createParamDecorator,
  type CustomDecorator,
  type ExecutionContext,
  Injectable,
  SetMetadata,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Problem } from '../problem.js';
import type { ARCHIVE_SCOPE, Caller, ScopeName } from '../caller.js';
import { Gate } from './gate.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** Set on every route that is not public. */
    caller: Caller;
  }
}

const NEEDS = 'navhealth:needs';

type Need = ScopeName | 'any' | 'nothing';

/** The scope that a route or controller needs. Without it, GET needs `read` and other methods need `operate`. */
export function Scope(scope: ScopeName | 'any'): CustomDecorator {
  return SetMetadata(NEEDS, scope);
}

/** A route or controller that needs no token. */
export function Public(): CustomDecorator {
  return SetMetadata(NEEDS, 'nothing');
}

export const CurrentCaller = createParamDecorator(
  (_data: unknown, context: ExecutionContext): Caller => context.switchToHttp().getRequest<FastifyRequest>().caller,
);

@Injectable()
export class AccessGuard implements CanActivate {
  constructor(
    private readonly gate: Gate,
    private readonly reflector: Reflector,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const reply = context.switchToHttp().getResponse<FastifyReply>();
    const { request } = reply;
    const need =
      this.reflector.getAllAndOverride<Need | undefined>(NEEDS, [context.getHandler(), context.getClass()]) ??
      (request.method === 'GET' || request.method === 'HEAD' ? 'read' : 'operate');
    if (need === 'nothing') return true;

    request.caller = await this.gate.admit(request.headers, reply.raw);
    if (need === 'any' || request.caller.scopes.includes(need)) return true;
    throw lacksScope(request.caller, need);
  }
}

/** `purpose` is such as "to send notices". */
export function lacksScope({ name }: Caller, scope: ScopeName | typeof ARCHIVE_SCOPE, purpose?: string): Problem {
  return new Problem(
    403,
    `The token "${name}" lacks the scope "${scope}"${purpose ? `, which it needs ${purpose}` : ''}.`,
    {
      headers: { 'www-authenticate': `Bearer realm="navhealth", error="insufficient_scope", scope="${scope}"` },
    },
  );
}
