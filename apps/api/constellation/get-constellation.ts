import { Inject } from '@nestjs/common';
import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { Constellation } from '#contract';
import { Catalogue, inSnapshot, type Question, readCommitMark, readConstellation } from '#store';
import { API_SETTINGS, type ApiSettings } from '../options.js';
import { SharedRead } from '../shared-read.js';
import { Serialised } from './serialised.js';

export class GetConstellation extends Query<Serialised<Constellation>> {
  constructor(readonly asked: Omit<Question, 'now'>) {
    super();
  }
}

@QueryHandler(GetConstellation)
export class GetConstellationHandler implements IQueryHandler<GetConstellation> {
  private readonly present = new SharedRead(() => this.readPresent());
  private kept: { readonly version: string; readonly answer: Serialised<Constellation> } | undefined;

  constructor(
    private readonly database: DataSource,
    private readonly catalogue: Catalogue,
    @Inject(API_SETTINGS) private readonly settings: ApiSettings,
  ) {}

  execute({ asked }: GetConstellation): Promise<Serialised<Constellation>> {
    return asked.at === 'now' && !asked.knownAt ? this.present.get() : this.read({ ...asked, now: Date.now() });
  }

  /** The answer about now changes only with a commit of the projection, or with the second. */
  private async readPresent(): Promise<Serialised<Constellation>> {
    const commit = await readCommitMark(this.database);
    const now = Date.now();
    const version = `${commit} ${Math.floor(now / 1000)}`;
    if (this.kept?.version !== version) this.kept = { version, answer: await this.read({ at: 'now', now }) };
    return this.kept.answer;
  }

  private async read(question: Question): Promise<Serialised<Constellation>> {
    const { satellites, ...moment } = await inSnapshot(this.database, (sql) =>
      readConstellation(sql, this.catalogue, question),
    );
    return new Serialised({ ...moment, simulated: this.settings.simulated, satellites });
  }
}
