import { Controller, Get, Header } from '@nestjs/common';
import { Registry } from 'prom-client';
import { Public } from '../access/guard.js';
import { within } from '../waiting.js';
import { Problem } from '../problem.js';
import { Readiness } from '../readiness.js';

const COLLECT_TIMEOUT_MS = 3_000;

@Controller()
export class OperationsController {
  constructor(
    private readonly readiness: Readiness,
    private readonly registry: Registry,
  ) {}

  @Get('healthz')
  @Public()
  health(): { status: 'ok' } {
    return { status: 'ok' };
  }

  @Get('readyz')
  @Public()
  async ready(): Promise<{ status: 'ok'; checks: Record<string, string> }> {
    const checks = await this.readiness.run();
    const failing = Object.keys(checks).filter((name) => checks[name] !== 'ok');
    if (failing.length > 0) throw new Problem(503, `Not ready: ${failing.join(', ')}.`, { members: { checks } });
    return { status: 'ok', checks };
  }

  /** A metric that cannot be collected is left out, since the others matter most during an outage. */
  @Get('metrics')
  @Header('content-type', Registry.PROMETHEUS_CONTENT_TYPE)
  async metrics(): Promise<string> {
    const texts = this.registry
      .getMetricsAsArray()
      .map(({ name }) => within(COLLECT_TIMEOUT_MS, this.registry.getSingleMetricAsString(name)).catch(() => ''));
    return `${(await Promise.all(texts)).filter(Boolean).join('\n\n')}\n`;
  }
}
