import { once } from 'node:events';
import { basename } from 'node:path';
import type { SerialPort } from 'serialport';
import type { SerialAddress } from '../settings/address.js';
import { reconnecting, type SourceContext } from './source.js';
import { untilSilent } from './until-silent.js';

export function runSerialPort({ path, baud }: SerialAddress, context: SourceContext): Promise<void> {
  return reconnecting(context, async () => {
    // A native module: where it cannot load, every other source still works.
    const { SerialPort } = await import('serialport');
    const port = new SerialPort({ path, baudRate: baud });
    port.on('error', () => undefined);
    await once(port, 'open');
    return { defaultStation: basename(path), chunks: readPort(port, context), live: true };
  });
}

/** Unlike other streams, a port is not destroyed when its device goes, and not closed when it is destroyed. */
async function* readPort(port: SerialPort, context: SourceContext): AsyncGenerator<Uint8Array> {
  port.once('close', (unplugged?: Error | null) => unplugged && port.destroy(new Error('the device was disconnected')));
  try {
    yield* untilSilent(port, context);
  } finally {
    if (port.isOpen) await new Promise((resolve) => port.close(resolve));
  }
}
