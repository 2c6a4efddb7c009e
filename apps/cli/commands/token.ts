import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, InvalidArgumentError, type OptionValues } from 'commander';
import { ANY_STATION, SCOPES, TOKEN_CACHE_MS } from '#service/options';
import { parseStation } from '../../ingest/settings/arguments.js';
import { addDatabaseOptions, withDatabase } from '../own-database.js';
import { formatTable } from '../terminal/table.js';

export function register(program: Command): void {
  const token = program.command('token').description('create, list and revoke access tokens');

  const creation = token
    .command('create')
    .description('print a new token; from the first one on, every caller needs one')
    .argument('<name>', 'who or what will use it', parseStation)
    .option('--scope <scopes>', `${SCOPES.join(', ')}, separated by commas (default: read)`, addScopes)
    .option('--station <id>', `a station that it may send for, or '${ANY_STATION}' for any; repeatable`, addStation)
    .option('--if-first', 'do nothing if a token has ever been made');
  addDatabaseOptions(creation).action(create);

  const listing = token.command('list').description('list the tokens').option('--json', 'print JSON');
  addDatabaseOptions(listing).action(list);

  const revocation = token.command('revoke').description('revoke a token').argument('<name>', 'its name or its id');
  addDatabaseOptions(revocation).action(revoke);
}

function addScopes(text: string, earlier: string[] = []): string[] {
  const scopes = text.split(',').map((scope) => scope.trim().toLowerCase());
  if (scopes.every((scope) => SCOPES.some((known) => known === scope))) return [...new Set([...earlier, ...scopes])];
  throw new InvalidArgumentError(`The scopes are ${SCOPES.join(', ')}.`);
}

function addStation(text: string, earlier: string[] = []): string[] {
  return [...earlier, parseStation(text)];
}

async function create(name: string, values: OptionValues): Promise<void> {
  const { scope: scopes = ['read'], station: stations = [] } = values as { scope?: string[]; station?: string[] };
  if (scopes.includes('ingest') && stations.length === 0) {
    throw new Error(`The scope ingest needs --station ID for each station, or --station '${ANY_STATION}' for any.`);
  }
  if (!scopes.includes('ingest') && stations.length > 0) throw new Error('--station goes only with --scope ingest.');

  const { createToken, listTokens } = await import('#store');
  await withDatabase(values, 'set up', async ({ database, description }) => {
    const tokens = await listTokens(database);
    if (values.ifFirst && tokens.length > 0) return console.error('There are tokens already, so none was made.');
    if (tokens.some((token) => token.name === name && !token.revokedAt)) {
      throw new Error(`There is a token named "${name}" already. Revoke it, or choose another name.`);
    }
    const token = await createToken(database, { name, scopes, stations });
    await untilInForce();
    console.log(token);
    console.error(`Made the token "${name}" in ${description}. Keep it now: it cannot be shown again.`);
    if (tokens.length === 0) console.error('It is the first, so from now on every caller needs a token.');
  });
}

async function list(values: OptionValues): Promise<void> {
  const { listTokens } = await import('#store');
  await withDatabase(values, 'existing', async ({ database, description }) => {
    const tokens = (await listTokens(database)).map(({ id, name, scopes, stations, createdAt, revokedAt }) => {
      return { id, name, scopes, stations, createdAt, revokedAt };
    });
    if (values.json) return console.log(JSON.stringify(tokens));
    if (tokens.length === 0) return console.log(`There are no tokens in ${description}.`);
    const rows = tokens.map((token) => [
      String(token.id),
      token.name,
      token.scopes.join(', '),
      token.stations.join(', '),
      ...[token.createdAt, token.revokedAt].map((time) => time?.toISOString().replace(/\.\d+/, '') ?? ''),
    ]);
    console.log(formatTable(['Id', 'Name', 'Scopes', 'Stations', 'Created', 'Revoked'], rows));
  });
}

async function revoke(name: string, values: OptionValues): Promise<void> {
  const { listTokens, revokeToken } = await import('#store');
  await withDatabase(values, 'existing', async ({ database, description }) => {
    const active = (await listTokens(database)).filter(({ revokedAt }) => !revokedAt);
    const token = active.find((each) => each.name === name) ?? active.find(({ id }) => String(id) === name);
    if (!token) throw new Error(`No token in force is called "${name}" in ${description}.`);
    await revokeToken(database, token.id);
    await untilInForce();
    console.log(`Revoked the token "${token.name}".`);
    if (active.length === 1) console.error('It was the last, so nobody is let in until you create another.');
  });
}

/** So that a script's next line meets a server that knows of the change. */
function untilInForce(): Promise<void> {
  return sleep(TOKEN_CACHE_MS);
}
