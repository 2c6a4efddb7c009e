import { proxySetting } from './choice.js';

export { type Destination, destinationOf, isThisMachine, proxyFor } from './choice.js';
export { openTunnel } from './tunnel.js';

/** Makes every `fetch` and `https.request` of the process heed HTTPS_PROXY, HTTP_PROXY and NO_PROXY. */
export async function installProxy(): Promise<void> {
  if (proxySetting('HTTPS_PROXY') === '' && proxySetting('HTTP_PROXY') === '') return;
  (await import('./install.js')).install();
}
