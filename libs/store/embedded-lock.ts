import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ClusterFolder } from './embedded-folder.js';

/** A server keeps the folder until it is stopped; a command is soon done with it. */
export type Tenure = 'server' | 'command';

export interface Holder {
  readonly tenure: Tenure;
  readonly pid: number;
}

const CLAIM = /^lock-(server|command)-(\d+)-/;
const ROUNDS = 4;

/**
 * A claim is a listening socket in the folder, so it ends with its process however that dies, and shows across
 * containers that share a volume. Each contender first claims and then looks for rivals, so two never both win.
 */
export async function lockFolder(folder: ClusterFolder, tenure: Tenure): Promise<{ release(): void } | Holder> {
  for (let round = 1; ; round++) {
    const name = `lock-${tenure}-${process.pid}-${randomBytes(4).toString('hex')}`;
    const server = createServer((socket) => socket.destroy()).unref();
    await once(server.listen({ path: folder.socket(name), writableAll: true }), 'listening');
    if (process.platform === 'win32') writeFileSync(folder.file(name), '');

    const rival = await findRival(folder, name);
    if (!rival) return { release: () => void server.close() };
    server.close();
    if (round === ROUNDS) return rival;
    // The rival may be a contender that is stepping back too.
    await sleep(Math.random() * 60);
  }
}

async function findRival(folder: ClusterFolder, own: string): Promise<Holder | undefined> {
  for (const name of readdirSync(folder.path)) {
    const claim = CLAIM.exec(name);
    if (!claim || name === own) continue;
    if (await isListening(folder.socket(name))) return { tenure: claim[1] as Tenure, pid: Number(claim[2]) };
    rmSync(folder.file(name), { force: true });
  }
  return undefined;
}

async function isListening(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes((error as NodeJS.ErrnoException).code ?? '');
  } finally {
    socket.destroy();
  }
}
