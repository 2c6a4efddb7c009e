import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { StationDecision } from '#contract';
import { isNewStationName, quarantinedSince, STATION_NAME_RULE, type StationTerms } from '#health';
import { Problem } from '#service';
import { type NewDecision, readRoster } from '#store';
import { decide, requireKnown } from './decide.js';
import { viewStationDecisions } from './views.js';

export class DecideOnStation extends Command<StationDecision> {
  constructor(readonly decision: NewDecision & { readonly terms: StationTerms }) {
    super();
  }
}

@CommandHandler(DecideOnStation)
export class DecideOnStationHandler implements ICommandHandler<DecideOnStation> {
  constructor(private readonly database: DataSource) {}

  async execute({ decision }: DecideOnStation): Promise<StationDecision> {
    const { station, terms } = decision;
    const roster = await readRoster(this.database);
    const newName = terms.action === 'add' ? station : terms.action === 'rename' ? terms.name : undefined;
    if (newName !== undefined && !isNewStationName(newName))
      throw new Problem(400, `A name must be ${STATION_NAME_RULE}.`);
    if (terms.action !== 'add') await requireKnown(this.database, roster, station);
    if (terms.action === 'release' && quarantinedSince(roster.entryOf(station)) === undefined) {
      throw new Problem(409, `"${station}" is not in quarantine.`);
    }
    const [id, decisions] = await decide(this.database, decision);
    return viewStationDecisions(decisions, [station]).find((each) => each.id === id) as StationDecision;
  }
}
