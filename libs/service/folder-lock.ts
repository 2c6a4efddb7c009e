import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** A server keeps the folder until it is stopped; a command is soon done with it. */
export type Tenure = 'server' | 'command';

interface Holder {
  readonly tenure: Tenure;
  readonly pid: number;
}

const CLAIM = /^lock-(server|command)-(\d+)-/;
const ROUNDS = 4;
/** On macOS a socket's path has room for 103 bytes, of which a claim's name takes up to 30. */
const LONGEST_FOLDER_BYTES = 70;

/**
 * A claim is a listening socket in the folder, so it ends with its process however that dies, and shows across
 * containers that share a volume. Each contender first claims and then looks for rivals, so two never both win.
 */
export async function lockFolder(folder: string, tenure: Tenure): Promise<{ release(): void } | Holder> {
  for (let round = 1; ; round++) {
    const claim = new Claim(folder, tenure);
    let rival: Holder | undefined;
    try {
      await claim.stake();
      rival = await claim.findRival();
    } catch (error) {
      claim.withdraw();
      throw error;
    } finally {
      claim.dropLink();
    }
    if (!rival) return { release: () => claim.withdraw() };
    claim.withdraw();
    if (round === ROUNDS) return rival;
    // The rival may be a contender that is stepping back too.
    await sleep(Math.random() * 60);
  }
}

class Claim {
  private readonly name: string;
  private readonly server: Server = createServer((socket) => socket.destroy()).unref();
  private descriptor: number | undefined;
  /** A short way to the folder, where there is no /proc. */
  private link: string | undefined;

  constructor(
    private readonly folder: string,
    tenure: Tenure,
  ) {
    this.name = `lock-${tenure}-${process.pid}-${randomBytes(4).toString('hex')}`;
    if (process.platform === 'linux') this.descriptor = openSync(folder, 'r');
  }

  async stake(): Promise<void> {
    const hasOwnWay = this.descriptor !== undefined || process.platform === 'win32';
    if (!hasOwnWay && Buffer.byteLength(this.folder) > LONGEST_FOLDER_BYTES) {
      // Not in the user's own temporary folder, whose path is long too.
      this.link = join(mkdtempSync('/tmp/navhealth-'), 'folder');
      symlinkSync(resolve(this.folder), this.link);
    }
    await once(this.server.listen({ path: this.socketPath(this.name), writableAll: true }), 'listening');
    if (process.platform === 'win32') writeFileSync(join(this.folder, this.name), '');
  }

  async findRival(): Promise<Holder | undefined> {
    for (const name of readdirSync(this.folder)) {
      const claim = CLAIM.exec(name);
      if (!claim || name === this.name) continue;
      if (await isListening(this.socketPath(name))) return { tenure: claim[1] as Tenure, pid: Number(claim[2]) };
      rmSync(join(this.folder, name), { force: true });
    }
    return undefined;
  }

  dropLink(): void {
    if (this.link !== undefined) rmSync(dirname(this.link), { recursive: true, force: true });
  }

  withdraw(): void {
    this.server.close();
    rmSync(join(this.folder, this.name), { force: true });
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** A socket's path may be no longer than about 100 bytes, however deep the folder lies. */
  private socketPath(name: string): string {
    if (process.platform === 'win32') return `\\\\.\\pipe\\navhealth-${name}`;
    return join(this.descriptor === undefined ? (this.link ?? this.folder) : `/proc/self/fd/${this.descriptor}`, name);
  }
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
