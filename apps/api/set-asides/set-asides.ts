import { Command, CommandHandler, type ICommandHandler, type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { SetAside, SetAsidePage } from '#contract';
import { Problem } from '#service';
import { liftSetAside, readSetAsides, setAside, type SetAsideRequest } from '#store';

export class ListSetAsides extends Query<SetAsidePage> {
  constructor(readonly filter: { readonly prn?: number; readonly after?: string; readonly limit: number }) {
    super();
  }
}

@QueryHandler(ListSetAsides)
export class ListSetAsidesHandler implements IQueryHandler<ListSetAsides> {
  constructor(private readonly database: DataSource) {}

  async execute({ filter }: ListSetAsides): Promise<SetAsidePage> {
    const found = await readSetAsides(this.database, { ...filter, limit: filter.limit + 1 });
    return {
      items: found.slice(0, filter.limit),
      next: found.length > filter.limit ? found[filter.limit - 1].id : null,
    };
  }
}

export class SetSatelliteAside extends Command<SetAside> {
  constructor(readonly request: SetAsideRequest) {
    super();
  }
}

@CommandHandler(SetSatelliteAside)
export class SetSatelliteAsideHandler implements ICommandHandler<SetSatelliteAside> {
  constructor(private readonly database: DataSource) {}

  execute({ request }: SetSatelliteAside): Promise<SetAside> {
    return setAside(this.database, request, new Date());
  }
}

export class LiftSetAside extends Command<SetAside> {
  constructor(
    readonly id: string,
    readonly author: string,
  ) {
    super();
  }
}

@CommandHandler(LiftSetAside)
export class LiftSetAsideHandler implements ICommandHandler<LiftSetAside> {
  constructor(private readonly database: DataSource) {}

  async execute({ id, author }: LiftSetAside): Promise<SetAside> {
    const lifted = await liftSetAside(this.database, id, author, new Date());
    if (!lifted) throw new Problem(404, `There is no set-aside ${id}.`);
    return lifted;
  }
}
