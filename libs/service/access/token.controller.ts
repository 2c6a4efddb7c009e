import { Controller, Get, Header } from '@nestjs/common';
import type { Caller } from '../caller.js';
import { CurrentCaller, Scope } from './guard.js';

@Controller('v1/token')
export class TokenController {
  @Get()
  @Scope('any')
  @Header('cache-control', 'no-store')
  describe(@CurrentCaller() caller: Caller): Caller {
    return caller;
  }
}
