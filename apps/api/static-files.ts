import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type {} from '@fastify/static';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { Problem } from '#service';

const require = createRequire(import.meta.url);

export const PACKAGE_FOLDER = dirname(require.resolve('navhealth/package.json'));
export const PACKAGE_VERSION: string = require('navhealth/package.json').version;
export const SWAGGER_UI_FOLDER = dirname(require.resolve('swagger-ui-dist/package.json'));

export const filePath = z.object({ file: z.string() });

export function sendFile(reply: FastifyReply, folder: string, file: string, cacheControl: string): void {
  if (!/^\w[\w.-]*$/.test(file) || !existsSync(join(folder, file))) throw new Problem(404, 'There is no such file.');
  reply.header('cache-control', cacheControl).sendFile(file, folder, { cacheControl: false });
}
