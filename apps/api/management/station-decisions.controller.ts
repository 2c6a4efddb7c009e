import { Body, Controller, Param, Post } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { z } from 'zod';
import { type StationDecision, stationDecisionSchema } from '#contract';
import { DAY_SECONDS, fromUnixMs, type GpsTime } from '#gps';
import type { StationTerms } from '#health';
import { type Caller, CurrentCaller, Problem, ZodPipe } from '#service';
import { noteField } from '../entries.js';
import { Operation } from '../openapi/operation.js';
import { stationParameter, timeParameter } from '../parameters.js';
import { DecideOnStation } from './decide-on-station.js';

const LONGEST_SILENCE_DAYS = 366;

const note = noteField.default('');
const body = z.discriminatedUnion('action', [
  z.strictObject({ action: z.literal('add'), site: stationParameter.nullish(), note }),
  z.strictObject({ action: z.literal('rename'), name: stationParameter, note }),
  z.strictObject({ action: z.literal('group'), site: stationParameter.nullable(), note }),
  z.strictObject({ action: z.literal('quarantine'), from: timeParameter.optional().describe('By default now'), note }),
  z.strictObject({
    ...{ action: z.literal('silence'), until: timeParameter.optional(), note },
    seconds: z.int().min(0).optional().describe('In place of `until`; 0 ends a silence'),
  }),
  z.strictObject({ action: z.enum(['release', 'retire', 'reinstate']), note }),
]);

function termsOf(asked: z.output<typeof body>, now: GpsTime): StationTerms {
  switch (asked.action) {
    case 'add':
    case 'group':
      return { action: asked.action, site: asked.site ?? null };
    case 'rename':
      return { action: asked.action, name: asked.name };
    case 'quarantine':
      if ((asked.from ?? now) > now + 1) throw new Problem(400, 'A quarantine cannot begin in the future.');
      return { action: asked.action, from: Math.ceil(asked.from ?? now) };
    case 'release':
      return { action: asked.action, from: now };
    case 'silence': {
      const { until, seconds } = asked;
      const end = until === undefined ? now + Number(seconds) : seconds === undefined ? Math.ceil(until) : NaN;
      if (end >= now && end <= now + LONGEST_SILENCE_DAYS * DAY_SECONDS) return { action: asked.action, until: end };
      throw new Problem(
        400,
        `Give either \`until\` or \`seconds\`, for an end within the next ${LONGEST_SILENCE_DAYS} days.`,
      );
    }
    case 'retire':
    case 'reinstate':
      return { action: asked.action };
  }
}

@Controller('v1/stations')
export class StationDecisionsController {
  constructor(private readonly commands: CommandBus) {}

  @Post(':id/decisions')
  @Operation({
    summary: 'Add, rename, group, quarantine, release, silence, retire or reinstate a station',
    ...{ path: z.object({ id: stationParameter }), body, status: 201, answer: stationDecisionSchema },
  })
  decide(
    @Param('id', new ZodPipe(stationParameter)) station: string,
    @Body(new ZodPipe(body)) asked: z.output<typeof body>,
    @CurrentCaller() { name: author }: Caller,
  ): Promise<StationDecision> {
    const terms = termsOf(asked, Math.floor(fromUnixMs(Date.now())));
    return this.commands.execute(new DecideOnStation({ station, terms, note: asked.note, author }));
  }
}
