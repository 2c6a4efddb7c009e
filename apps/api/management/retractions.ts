import { Command, CommandHandler, type ICommandHandler, type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { ImportPage, Retraction, RetractionPage } from '#contract';
import type { Period } from '#health';
import { Problem } from '#service';
import { type ImportFilter, readDecisions, readImports, readRoster } from '#store';
import { decide, requireKnown } from './decide.js';
import { viewImport, viewRetractions } from './views.js';

/** `found` holds more than `limit` if another page follows. */
function pageOf<Item extends { readonly id: string }>(
  found: readonly Item[],
  limit: number,
): { items: Item[]; next: string | null } {
  return { items: found.slice(0, limit), next: found.length > limit ? found[limit - 1].id : null };
}

export class ListImports extends Query<ImportPage> {
  constructor(readonly filter: ImportFilter) {
    super();
  }
}

@QueryHandler(ListImports)
export class ListImportsHandler implements IQueryHandler<ListImports> {
  constructor(private readonly database: DataSource) {}

  async execute({ filter }: ListImports): Promise<ImportPage> {
    const roster = await readRoster(this.database);
    const found = await readImports(this.database, { ...filter, limit: filter.limit + 1 });
    return pageOf(
      found.map((each) => viewImport(each, roster)),
      filter.limit,
    );
  }
}

export class ListRetractions extends Query<RetractionPage> {
  constructor(readonly filter: { readonly station?: string; readonly after?: string; readonly limit: number }) {
    super();
  }
}

@QueryHandler(ListRetractions)
export class ListRetractionsHandler implements IQueryHandler<ListRetractions> {
  constructor(private readonly database: DataSource) {}

  async execute({ filter: { station, after, limit } }: ListRetractions): Promise<RetractionPage> {
    const names = station === undefined ? undefined : (await readRoster(this.database)).entryOf(station).names;
    const found = viewRetractions(await readDecisions(this.database)).filter(
      (each) => (names?.includes(each.station) ?? true) && (after === undefined || BigInt(each.id) < BigInt(after)),
    );
    return pageOf(found, limit);
  }
}

export type Retracted = { readonly import: string } | (Partial<Period> & { readonly station: string });

export class Retract extends Command<Retraction> {
  constructor(
    readonly what: Retracted,
    readonly note: string,
    readonly author: string,
  ) {
    super();
  }
}

@CommandHandler(Retract)
export class RetractHandler implements ICommandHandler<Retract> {
  constructor(private readonly database: DataSource) {}

  async execute({ what, note, author }: Retract): Promise<Retraction> {
    const { station, ...scope } = 'import' in what ? await this.scopeOfImport(what.import) : what;
    await requireKnown(this.database, await readRoster(this.database), station);
    const [id, decisions] = await decide(this.database, {
      station,
      terms: { action: 'retract', ...scope },
      note,
      author,
    });
    return viewRetractions(decisions).find((each) => each.id === id) as Retraction;
  }

  private async scopeOfImport(id: string): Promise<Partial<Period> & { station: string; import: string }> {
    const found = (await readImports(this.database, { id, limit: 1 })).at(0);
    if (!found) throw new Problem(404, `There is no import ${id}.`);
    return { station: found.source, import: id, from: found.from ?? undefined, to: found.to ?? undefined };
  }
}

export class UndoRetraction extends Command<Retraction> {
  constructor(
    readonly id: string,
    readonly author: string,
  ) {
    super();
  }
}

@CommandHandler(UndoRetraction)
export class UndoRetractionHandler implements ICommandHandler<UndoRetraction> {
  constructor(private readonly database: DataSource) {}

  async execute({ id, author }: UndoRetraction): Promise<Retraction> {
    const retraction = viewRetractions(await readDecisions(this.database)).find((each) => each.id === id);
    if (!retraction) throw new Problem(404, `There is no retraction ${id}.`);
    if (retraction.undone) return retraction;
    const terms = { action: 'restore', retraction: id } as const;
    const [, decisions] = await decide(this.database, { station: retraction.station, terms, note: '', author });
    return viewRetractions(decisions).find((each) => each.id === id) as Retraction;
  }
}
