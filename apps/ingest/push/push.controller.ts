import { Controller, HttpCode, Inject, Post, Query, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { InputError, type ReadSummary } from '#formats';
import { fromUnixMs, parseUtc } from '#gps';
import { amended, type Delivery, type FrameReceived, isNewStationName, STATION_NAME_RULE } from '#health';
import {
  type Caller,
  CurrentCaller,
  discardBody,
  isRefusedContent,
  log,
  Problem,
  Scope,
  sentContentType,
  StreamedBody,
  ZodPipe,
} from '#service';
import { DATE_RULE } from '../settings/arguments.js';
import { createInputReader, type InputReader } from '../delivery/input-reader.js';
import { NotDurableError } from '../delivery/intake.js';
import type { IngestSettings } from '../settings/options.js';
import { Outlet } from '../delivery/outlet.js';
import { INGEST_SETTINGS } from '../settings/settings-token.js';
import { SpoolFullError } from '../spool/spool.js';
import { WIRE_MEDIA_TYPE } from '../spool/wire-lines.js';
import { bodyOf } from './body.js';
import { checkDelivery, checkStation, UNNAMED } from './permissions.js';
import { readForwarded } from './forwarded.js';
import { StreamClocks } from './stream-clocks.js';

const querySchema = z.object({
  station: z.string().refine(isNewStationName, `must be ${STATION_NAME_RULE}`).optional(),
  date: z
    .string()
    .transform((text) => parseUtc(text) ?? -1)
    .refine((time) => time >= 0, `must be ${DATE_RULE}`)
    .optional(),
  file: z.enum(['true', 'false'], 'must be true or false').optional(),
});
type PushQuery = z.infer<typeof querySchema>;

const MAX_PUSHES = 1024;
/** The formats whose records do not come straight from a receiver. */
const ARCHIVE_FORMAT = /^RINEX|^frame lines$/;
/** A push whose frames are this fresh comes from a running receiver. */
const LIVE_SECONDS = 120;
const STATUS_OF: Record<InputError['kind'], number> = {
  empty: 400,
  unknown_format: 415,
  no_gps_data: 422,
  too_large: 413,
};

@Controller('v1/ingest')
export class PushController {
  private readonly clocks = new StreamClocks();
  private open = 0;

  constructor(
    @Inject(INGEST_SETTINGS) private readonly settings: IngestSettings,
    private readonly outlet: Outlet,
  ) {}

  @Post()
  @HttpCode(200)
  @Scope('ingest')
  @StreamedBody()
  async push(
    @Query(new ZodPipe(querySchema)) query: PushQuery,
    @CurrentCaller() caller: Caller,
    @Req() { raw: request }: FastifyRequest,
  ): Promise<ReadSummary> {
    try {
      if (++this.open > MAX_PUSHES) throw Problem.retryLater(429, `The limit is ${MAX_PUSHES} pushes at once.`);
      if (query.station !== undefined) checkStation(query.station, caller);
      const chunks = bodyOf(request, this.settings);
      if (!sentContentType(request)?.toLowerCase().startsWith(WIRE_MEDIA_TYPE))
        return await this.readRaw(chunks, query, caller);
      const intake = this.outlet.forPush((delivery) => signed(checkDelivery(delivery, caller, delivery.live), caller));
      return await readForwarded(intake.expecting(chunks), intake);
    } catch (error) {
      discardBody(request);
      if (error instanceof InputError) throw new Problem(STATUS_OF[error.kind], error.message);
      throw error instanceof NotDurableError ? notAccepted(error.cause) : error;
    } finally {
      this.open--;
    }
  }

  private async readRaw(chunks: AsyncIterable<Uint8Array>, query: PushQuery, caller: Caller): Promise<ReadSummary> {
    const station = query.station ?? (caller.stations?.length === 1 ? caller.stations[0] : UNNAMED);
    const intake = this.outlet.forPush((delivery) => {
      checkDelivery(delivery, caller, !reader.summary().formats.some((name) => ARCHIVE_FORMAT.test(name)));
      const frame = delivery.observations.findLast(
        (each): each is FrameReceived => each.type === 'frame' && each.valid && !each.mislabelled,
      );
      if (frame) this.clocks.note(frame.station, frame.time, delivery.receivedAt);
      const last = frame ?? delivery.ranging?.findLast((input) => input.type === 'epoch');
      const live = last !== undefined && Math.abs(fromUnixMs(delivery.receivedAt) - last.time) <= LIVE_SECONDS;
      return signed({ ...delivery, live }, caller);
    });
    const options = {
      station,
      date: query.date,
      now: () => fromUnixMs(Date.now()),
      resumesAt: query.date === undefined ? this.clocks.expected(station, Date.now()) : undefined,
      maxExpandedBytes: this.settings.maxExpandedBytes,
      ranging: intake.ranging,
    };
    const reader: InputReader = createInputReader(options, query.file === 'true');
    await intake.read({ chunks, live: false }, reader);
    return reader.summary();
  }
}

/** For the list of imports. Whatever name a forwarded delivery bears, it is this caller who answers for it. */
function signed(delivery: Delivery, { name }: Caller): Delivery {
  return amended(delivery, { by: delivery.live ? undefined : name });
}

function notAccepted(cause: unknown): Problem {
  if (cause instanceof SpoolFullError) return Problem.retryLater(503, `Send it again later: ${cause.message}.`, 10);
  log.error({ err: cause }, 'a push could not be stored');
  if (isRefusedContent(cause))
    return new Problem(422, "The database refuses what it holds; the service's log has the cause.");
  return Problem.retryLater(503, 'Send it again later: the database did not take it.', 2);
}
