import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { requireRightsToWrite } from '#store';

/** Stops the start of a projection that could not record everything. */
@Injectable()
export class RightsCheck implements OnModuleInit {
  constructor(private readonly database: DataSource) {}

  onModuleInit(): Promise<void> {
    return requireRightsToWrite(this.database);
  }
}
