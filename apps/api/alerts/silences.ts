import { Command, CommandHandler, type ICommandHandler, type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource, MoreThan } from 'typeorm';
import type { AlertSilence, AlertSilenceList } from '#contract';
import { DAY_SECONDS, type GpsTime, satelliteName, toUnixMs } from '#gps';
import { Problem } from '#service';
import { AlertSilenceEntity, Catalogue, readSilences, viewSilence } from '#store';

export class ListSilences extends Query<AlertSilenceList> {
  constructor(readonly scheduled: boolean) {
    super();
  }
}

@QueryHandler(ListSilences)
export class ListSilencesHandler implements IQueryHandler<ListSilences> {
  constructor(private readonly database: DataSource) {}

  async execute({ scheduled }: ListSilences): Promise<AlertSilenceList> {
    return { items: (await readSilences(this.database, new Date(), { scheduled })).map(viewSilence) };
  }
}

export const LONGEST_SILENCE_SECONDS = 366 * DAY_SECONDS;

/** A notice gives whatever is left out. */
export interface SilenceTerms {
  readonly prn?: number;
  readonly nanu?: number;
  readonly from?: GpsTime;
  readonly until?: GpsTime;
  readonly seconds?: number;
  readonly note?: string;
}

export class SilenceSatellite extends Command<AlertSilence> {
  constructor(
    readonly terms: SilenceTerms,
    readonly author: string,
  ) {
    super();
  }
}

@CommandHandler(SilenceSatellite)
export class SilenceSatelliteHandler implements ICommandHandler<SilenceSatellite> {
  constructor(
    private readonly database: DataSource,
    private readonly catalogue: Catalogue,
  ) {}

  async execute({ terms, author }: SilenceSatellite): Promise<AlertSilence> {
    if (terms.seconds !== undefined && terms.until !== undefined) {
      throw Problem.badParameter('until', 'Give either it or `seconds`.');
    }
    const { prn, from, until, seconds, note } = { ...(await this.termsOfNotice(terms)), ...terms };
    if (prn === undefined) throw Problem.badParameter('prn', 'It is needed, unless `nanu` is given.');
    if (note === undefined) throw Problem.badParameter('note', 'It is needed, unless `nanu` is given.');
    const now = Date.now();
    const asked = from === undefined ? now : toUnixMs(from);
    const start = Math.max(now, asked);
    const end =
      seconds === undefined ? until && toUnixMs(until) : (terms.from === undefined ? start : asked) + seconds * 1000;
    if (end === undefined)
      throw Problem.badParameter('seconds', 'It or `until` is needed, as nothing else gives an end.');
    if (end <= start || end - start > LONGEST_SILENCE_SECONDS * 1000) {
      throw new Problem(400, 'A silence must end in the future and after it begins, and last at most 366 days.');
    }
    const silence = { prn, startsAt: new Date(start), endsAt: new Date(end), note, author };
    return viewSilence(await this.database.getRepository(AlertSilenceEntity).save(silence));
  }

  private async termsOfNotice({ nanu, prn }: SilenceTerms): Promise<SilenceTerms> {
    if (nanu === undefined) return {};
    const { chains } = await this.catalogue.read(this.database);
    const chain = chains.find(({ notices }) => notices.some(({ number }) => number === nanu));
    if (!chain) throw Problem.badParameter('nanu', `NANU ${nanu} is not loaded.`);
    if (chain.prn === undefined || (chain.state !== 'forecast' && chain.state !== 'open')) {
      throw Problem.badParameter('nanu', `NANU ${nanu} announces no outage that is still to end (${chain.state}).`);
    }
    if (prn !== undefined && prn !== chain.prn) {
      throw Problem.badParameter('prn', `NANU ${nanu} is about ${satelliteName(chain.prn)}.`);
    }
    return { prn: chain.prn, from: chain.from, until: chain.to, note: `NANU ${nanu}` };
  }
}

export class EndSilence extends Command<AlertSilence> {
  constructor(readonly id: string) {
    super();
  }
}

@CommandHandler(EndSilence)
export class EndSilenceHandler implements ICommandHandler<EndSilence> {
  constructor(private readonly database: DataSource) {}

  async execute({ id }: EndSilence): Promise<AlertSilence> {
    const now = new Date();
    const silences = this.database.getRepository(AlertSilenceEntity);
    await silences.update({ id, startsAt: MoreThan(now) }, { startsAt: now });
    await silences.update({ id, endsAt: MoreThan(now) }, { endsAt: now });
    const silence = await silences.findOneBy({ id });
    if (!silence) throw new Problem(404, `There is no silence ${id}.`);
    return viewSilence(silence);
  }
}
