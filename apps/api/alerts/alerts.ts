import { Command, CommandHandler, type ICommandHandler, type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource, IsNull, LessThan, Not } from 'typeorm';
import type { Alert, AlertPage } from '#contract';
import { Problem } from '#service';
import { AlertEntity, readSilences, viewAlert } from '#store';

export class ListAlerts extends Query<AlertPage> {
  constructor(
    readonly state: Alert['state'] | 'all',
    readonly limit: number,
    readonly after: string | undefined,
  ) {
    super();
  }
}

@QueryHandler(ListAlerts)
export class ListAlertsHandler implements IQueryHandler<ListAlerts> {
  constructor(private readonly database: DataSource) {}

  async execute({ state, limit, after }: ListAlerts): Promise<AlertPage> {
    const where = {
      ...(state !== 'all' && { resolvedAt: state === 'open' ? IsNull() : Not(IsNull()) }),
      ...(after !== undefined && { id: LessThan(after) }),
    };
    const alerts = await this.database
      .getRepository(AlertEntity)
      .find({ where, order: { id: 'DESC' }, take: limit + 1 });
    const silences = await readSilences(this.database, new Date());
    const items = alerts.slice(0, limit).map((alert) => viewAlert(alert, silences));
    return { items, next: alerts.length > limit ? items[limit - 1].id : null };
  }
}

export class AcknowledgeAlert extends Command<Alert> {
  constructor(
    readonly id: string,
    readonly by: string,
    readonly note: string,
  ) {
    super();
  }
}

@CommandHandler(AcknowledgeAlert)
export class AcknowledgeAlertHandler implements ICommandHandler<AcknowledgeAlert> {
  constructor(private readonly database: DataSource) {}

  /** The first acknowledgement stands. */
  async execute({ id, by, note }: AcknowledgeAlert): Promise<Alert> {
    const now = new Date();
    const alerts = this.database.getRepository(AlertEntity);
    await alerts.update({ id, acknowledgement: IsNull() }, { acknowledgement: { at: now.toISOString(), by, note } });
    const alert = await alerts.findOneBy({ id });
    if (!alert) throw new Problem(404, `There is no alert ${id}.`);
    return viewAlert(alert, await readSilences(this.database, now));
  }
}
