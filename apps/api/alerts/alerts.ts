import { Command, CommandHandler, type ICommandHandler, type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource, In, IsNull, LessThan, Not } from 'typeorm';
import type { Alert, AlertPage } from '#contract';
import { Problem } from '#service';
import { AlertEntity, readSilences, speaksFor, takeTurn, viewAlert } from '#store';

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

  /** It also covers the open alerts of the same outage. An alert's first acknowledgement stands. */
  execute({ id, by, note }: AcknowledgeAlert): Promise<Alert> {
    return this.database.transaction(async (sql) => {
      // Otherwise an alert that is being raised could miss it.
      await takeTurn(sql, 'alerts');
      const now = new Date();
      const alerts = sql.getRepository(AlertEntity);
      const alert = await alerts.findOneBy({ id });
      if (!alert) throw new Problem(404, `There is no alert ${id}.`);
      const open = alert.resolvedAt ? [] : await alerts.findBy({ resolvedAt: IsNull() });
      const ids = [id, ...open.filter((other) => speaksFor(alert, other)).map((other) => other.id)];
      const acknowledgement = { at: now.toISOString(), by, note };
      await alerts.update({ id: In(ids), acknowledgement: IsNull() }, { acknowledgement });
      return viewAlert(
        { ...alert, acknowledgement: alert.acknowledgement ?? acknowledgement },
        await readSilences(sql, now),
      );
    });
  }
}
