import { Controller, Get, Header, Param, Res } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { asyncApiDocument } from '#messaging';
import { Problem, Public } from '#service';
import { filePath, PACKAGE_VERSION, sendFile, SWAGGER_UI_FOLDER } from '../static-files.js';
import { openApiDocument } from './document.js';
import { Operation, type OperationDescription } from './operation.js';
import { SERVICE_ROUTES } from './service-routes.js';

// The content security policy allows no inline script, so even the line that starts the page is a file.
const PAGE = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>navhealth API</title>
    <link rel="icon" href="data:," />
    <link rel="stylesheet" href="docs/swagger-ui.css" />
    <script defer src="docs/swagger-ui-bundle.js"></script>
    <script defer src="docs/start.js"></script>
  </head>
  <body><main id="docs"></main></body>
</html>
`;
const START = "SwaggerUIBundle({ url: 'openapi.json', dom_id: '#docs', validatorUrl: null });\n";
const SWAGGER_UI_FILES = ['swagger-ui.css', 'swagger-ui-bundle.js'];

const anyDocument = z.looseObject({});

@Controller()
@Public()
export class DocsController {
  private readonly routes: Record<string, OperationDescription> = {};
  private document: Promise<object> | undefined;

  // Nest makes its controllers before it adds their routes, so the hook sees them all.
  constructor({ httpAdapter }: HttpAdapterHost) {
    httpAdapter.getInstance<FastifyInstance>().addHook('onRoute', ({ method, url, schema }) => {
      if (schema?.operation && method !== 'HEAD') this.routes[`${method} ${url}`] = schema.operation;
    });
  }

  @Get('openapi.json')
  @Operation({ summary: 'This document', answer: anyDocument })
  openApi(): Promise<object> {
    return (this.document ??= openApiDocument({ ...this.routes, ...SERVICE_ROUTES }, PACKAGE_VERSION));
  }

  @Get('asyncapi.json')
  @Operation({ summary: 'The Kafka topics and their events, as AsyncAPI', answer: anyDocument })
  asyncApi(): object {
    return asyncApiDocument(PACKAGE_VERSION);
  }

  @Get('docs')
  @Header('content-type', 'text/html; charset=utf-8')
  @Operation({ summary: 'This document as a page', media: ['text/html'] })
  page(): string {
    return PAGE;
  }

  @Get('docs/:file')
  @Operation({ summary: "One of that page's files", path: filePath, media: ['*/*'] })
  asset(@Param('file') file: string, @Res() reply: FastifyReply): void {
    if (file === 'start.js') reply.type('text/javascript; charset=utf-8').send(START);
    else if (SWAGGER_UI_FILES.includes(file)) sendFile(reply, SWAGGER_UI_FOLDER, file, 'no-cache');
    else throw new Problem(404, 'There is no such file.');
  }
}
