import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, InvalidArgumentError, type OptionValues } from 'commander';
import { ANY_STATION, SCOPES as ROUTE_SCOPES, TOKEN_CACHE_MS } from '#service/options';
import { parseStation } from '../../ingest/settings/arguments.js';
import { parseDeadline } from '../arguments.js';
import { addDatabaseOptions, withDatabase } from '../own-database.js';
import { printSections } from '../terminal/window.js';
import { formatTokens } from '../views/tokens.js';

const SCOPES = [...ROUTE_SCOPES, 'archive'];

export function register(program: Command): void {
  const token = program.command('token').description('create, list and revoke access tokens');

  const creation = token
    .command('create')
    .description('print a new token; from the first one on, every caller needs one')
    .argument('<name>', 'who or what will use it', parseStation)
    .option('--scope <scopes>', `${SCOPES.join(', ')}, separated by commas (default: read)`, addScopes)
    .option('--station <id>', `a station that it may send for, or '${ANY_STATION}' for any; repeatable`, addStation)
    .option('--expires <when>', 'a duration such as 90d, or a UTC time; by default never', parseDeadline)
    .option('--if-first', 'do nothing if a token has ever been made');
  addDatabaseOptions(creation).action(create);

  const listing = token.command('list').description('list the tokens').option('--json', 'print JSON');
  addDatabaseOptions(listing).action(list);

  const revocation = token.command('revoke').description('revoke a token').argument('<name>', 'its name or its id');
  addDatabaseOptions(revocation).action(revoke);
}

function addScopes(text: string, earlier: string[] = []): string[] {
  const scopes = text.split(',').map((scope) => scope.trim().toLowerCase());
  if (scopes.every((scope) => SCOPES.includes(scope))) return [...new Set([...earlier, ...scopes])];
  throw new InvalidArgumentError(`The scopes are ${SCOPES.join(', ')}.`);
}

function addStation(text: string, earlier: string[] = []): string[] {
  return [...earlier, parseStation(text)];
}

async function create(name: string, values: OptionValues): Promise<void> {
  const { scope: scopes = ['read'], station: stations = [] } = values as { scope?: string[]; station?: string[] };
  const sending = scopes.find((scope) => scope === 'ingest' || scope === 'archive');
  if (sending && stations.length === 0) {
    throw new Error(`The scope ${sending} needs --station ID for each station, or --station '${ANY_STATION}' for any.`);
  }
  if (!sending && stations.length > 0) throw new Error('--station goes only with --scope ingest or archive.');
  // Whoever may speak as every station can already outvote the network, and set-up scripts import archives that way.
  const inheritedScopes = stations.includes(ANY_STATION) && !scopes.includes('archive') ? ['archive'] : [];

  const { createToken, isInForce, listTokens, readHead } = await import('#store');
  await withDatabase(values, 'set up', async ({ database, description, embedded }) => {
    const tokens = await listTokens(database);
    if (values.ifFirst && tokens.length > 0) return console.error('There are tokens already, so none was made.');
    if (tokens.some((token) => token.name === name && isInForce(token, new Date()))) {
      throw new Error(`There is a token named "${name}" already. Revoke it, or choose another name.`);
    }
    const token = await createToken(database, { name, scopes, stations, inheritedScopes, expiresAt: values.expires });
    await untilInForce();
    console.log(token);
    console.error(`Made the token "${name}" in ${description}. Keep it now: it cannot be shown again.`);
    if (embedded && (await readHead(database)).heartbeatAt === null) {
      console.error(
        `Warning: ${embedded === 'new' ? 'there was no database there, so one was made' : 'no server has ever run there'}. ` +
          'A server on another data folder does not know this token, and is no more locked than before. ' +
          "If you meant such a server, run this again with that server's --data-dir or DATABASE_URL.",
      );
    } else if (tokens.length === 0) console.error('It is the first, so from now on every caller needs a token.');
  });
}

async function list(values: OptionValues): Promise<void> {
  const { listTokens } = await import('#store');
  await withDatabase(values, 'existing', async ({ database, description }) => {
    const tokens = await listTokens(database);
    if (values.json) return console.log(JSON.stringify(tokens.map((token) => ({ ...token, hash: undefined }))));
    printSections(tokens.length === 0 ? `There are no tokens in ${description}.` : formatTokens(tokens, new Date()));
  });
}

async function revoke(name: string, values: OptionValues): Promise<void> {
  const { isInForce, listTokens, revokeToken } = await import('#store');
  await withDatabase(values, 'existing', async ({ database, description }) => {
    const active = (await listTokens(database)).filter((token) => isInForce(token, new Date()));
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
