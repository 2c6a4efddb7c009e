import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Controller, Get, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Problem, Public } from '#service';
import { Operation } from '../openapi/operation.js';
import { filePath, PACKAGE_FOLDER, sendFile } from '../static-files.js';

const CONSOLE_FOLDER = join(PACKAGE_FOLDER, 'dist', 'console');

/** These files hold no data. The page asks for a token once the API does. */
@Controller()
@Public()
export class ConsoleController {
  @Get()
  @Operation({ summary: 'The operations console', media: ['text/html'] })
  page(@Res() reply: FastifyReply): void {
    if (!existsSync(CONSOLE_FOLDER)) throw new Problem(404, 'The console has not been built. Run `npm run build`.');
    sendFile(reply, CONSOLE_FOLDER, 'index.html', 'no-cache');
  }

  @Get('assets/:file')
  @Operation({ summary: "One of the console's files", path: filePath, media: ['*/*'] })
  asset(@Param('file') file: string, @Res() reply: FastifyReply): void {
    // The name of each holds a hash of its content.
    sendFile(reply, join(CONSOLE_FOLDER, 'assets'), file, 'public, max-age=31536000, immutable');
  }
}
