import { execFileSync } from 'node:child_process';
import { closeSync, lchownSync, mkdirSync, openSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';

export interface Account {
  readonly uid: number;
  readonly gid: number;
}

/** The descriptor under which PostgreSQL's programs inherit the folder. */
const INHERITED_DESCRIPTOR = 3;

/** The folder that holds an embedded cluster, its password, its log and its lock. */
export class ClusterFolder {
  readonly path: string;
  /** Whom the programs run as, if not as ourselves: PostgreSQL refuses to run as root. */
  readonly account: Account | undefined;
  /** Tells this folder from every other on the machine, its own copies included. */
  readonly identity: string;
  readonly descriptor: number | undefined;

  static pathIn(dataDir: string): string {
    return resolve(dataDir, 'postgres');
  }

  constructor(dataDir: string) {
    this.path = ClusterFolder.pathIn(dataDir);
    mkdirSync(this.path, { recursive: true, mode: 0o700 });
    const { dev, ino, uid, gid } = statSync(this.path);
    this.identity = `navhealth-${dev}-${ino}`;
    this.descriptor = process.platform === 'linux' ? openSync(this.path, 'r') : undefined;
    if (process.getuid?.() !== 0) return;
    this.account = uid === 0 ? unprivilegedAccount() : { uid, gid };
    if (uid === 0) handOverTree(this.path, this.account);
  }

  file(...names: string[]): string {
    return join(this.path, ...names);
  }

  /** A path for PostgreSQL. Through the inherited descriptor it needs no right to the folders above, such as /root. */
  inherited(name: string): string {
    return this.account && this.descriptor !== undefined
      ? `/proc/self/fd/${INHERITED_DESCRIPTOR}/${name}`
      : this.file(name);
  }

  handOver(name: string): void {
    if (this.account) lchownSync(this.file(name), this.account.uid, this.account.gid);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
  }
}

function unprivilegedAccount(): Account {
  for (const name of ['postgres', 'nobody']) {
    const id = (flag: string): number => Number(execFileSync('id', [flag, name], { stdio: 'pipe' }));
    try {
      return { uid: id('-u'), gid: id('-g') };
    } catch {
      continue;
    }
  }
  throw new Error('PostgreSQL cannot run as root, and this machine has no user "postgres" or "nobody" to run it as.');
}

/** The folder itself goes last, so that an interrupted hand-over is taken up again. */
function handOverTree(path: string, account: Account): void {
  for (const entry of readdirSync(path, { withFileTypes: true })) {
    if (entry.isDirectory()) handOverTree(join(path, entry.name), account);
    else lchownSync(join(path, entry.name), account.uid, account.gid);
  }
  lchownSync(path, account.uid, account.gid);
}
