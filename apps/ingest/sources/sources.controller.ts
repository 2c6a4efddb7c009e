import { Controller, Get } from '@nestjs/common';
import type { SourceList } from '#contract';
import { SourceBoard } from './source-board.js';

@Controller('v1/sources')
export class SourcesController {
  constructor(private readonly board: SourceBoard) {}

  @Get()
  list(): SourceList {
    return this.board.list();
  }
}
