import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { open, rm } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { join, resolve } from 'node:path';

/** The lock is a listening socket, which ends with its process however that dies. Returns what releases it. */
export async function lockSpool(folder: string): Promise<() => Promise<void>> {
  // A socket's path may be only about 100 bytes long, however deep the folder lies.
  const handle = process.platform === 'linux' ? await open(folder) : undefined;
  const path =
    process.platform === 'win32'
      ? `\\\\.\\pipe\\navhealth-${createHash('sha256').update(resolve(folder)).digest('hex')}`
      : join(handle ? `/proc/self/fd/${handle.fd}` : folder, 'lock');
  const server = createServer((socket) => socket.destroy()).unref();
  const listen = (): Promise<unknown> => once(server.listen(path), 'listening');
  try {
    await listen().catch(async (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EADDRINUSE') throw error;
      if (await answers(path)) {
        throw new Error(`another process is using the spool ${folder}; give this one its own with --spool-dir`);
      }
      await rm(path, { force: true });
      await listen();
    });
  } catch (error) {
    await handle?.close();
    throw error;
  }
  return async () => {
    await once(server.close(), 'close');
    await handle?.close();
  };
}

function answers(path: string): Promise<boolean> {
  const probe = connect(path);
  return once(probe, 'connect')
    .then(
      () => true,
      (error: NodeJS.ErrnoException) => error.code !== 'ECONNREFUSED' && error.code !== 'ENOENT',
    )
    .finally(() => probe.destroy());
}
