import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { ROOT } from './support/requirements.js';

const pages = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => readFileSync(join(ROOT, 'docs', name), 'utf8'))
  .join();

test.each(['serve', 'ingest', 'project', 'api'])('the manual names every setting of %s', async (name) => {
  const program = new Command();
  (await import(`../apps/cli/commands/${name}.ts`)).register(program);
  const names = program.commands[0].options.flatMap(({ long, envVar }) => (envVar ? [long, envVar] : []));
  expect(names).toContain('NAVHEALTH_PORT');
  expect(names.filter((each) => !new RegExp(`${each}(?![\\w-])`).test(pages))).toEqual([]);
});
