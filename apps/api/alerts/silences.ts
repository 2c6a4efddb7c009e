import { Command, CommandHandler, type ICommandHandler, type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource, MoreThan } from 'typeorm';
import type { AlertSilence, AlertSilenceList } from '#contract';
import { Problem } from '#service';
import { AlertSilenceEntity, readSilences, viewSilence } from '#store';

export class ListSilences extends Query<AlertSilenceList> {}

@QueryHandler(ListSilences)
export class ListSilencesHandler implements IQueryHandler<ListSilences> {
  constructor(private readonly database: DataSource) {}

  async execute(): Promise<AlertSilenceList> {
    return { items: (await readSilences(this.database, new Date())).map(viewSilence) };
  }
}

export class SilenceSatellite extends Command<AlertSilence> {
  constructor(
    readonly prn: number,
    readonly seconds: number,
    readonly author: string,
    readonly note: string,
  ) {
    super();
  }
}

@CommandHandler(SilenceSatellite)
export class SilenceSatelliteHandler implements ICommandHandler<SilenceSatellite> {
  constructor(private readonly database: DataSource) {}

  async execute({ prn, seconds, author, note }: SilenceSatellite): Promise<AlertSilence> {
    const startsAt = new Date();
    const endsAt = new Date(startsAt.getTime() + seconds * 1000);
    return viewSilence(
      await this.database.getRepository(AlertSilenceEntity).save({ prn, startsAt, endsAt, note, author }),
    );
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
    await silences.update({ id, endsAt: MoreThan(now) }, { endsAt: now });
    const silence = await silences.findOneBy({ id });
    if (!silence) throw new Problem(404, `There is no silence ${id}.`);
    return viewSilence(silence);
  }
}
