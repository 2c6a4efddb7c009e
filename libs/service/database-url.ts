// PostgreSQL's connection URIs, as libpq reads them. Unlike other URLs they may name several hosts, or none.

/** Parameters by libpq's names. `host` and `port` are lists, separated by commas. */
export type UrlParameters = Readonly<Record<string, string | undefined>>;

const URI = /^(postgres(?:ql)?:\/\/)(?:([^/?:]*)(?::([^/?]*))?@)?([^/?@]*)(?:\/([^?]*))?(?:\?(.*))?$/i;
const HOST_AND_PORT = /^(?:\[([^\]]+)\]|([^:[\]]*))(?::([^:]*))?$/;

/** No message repeats any of the URL, which may hold a password. */
export function readDatabaseUrl(url: string): UrlParameters {
  const parts = URI.exec(url.trim());
  if (!parts) throw new Error('DATABASE_URL must be a URL that starts with postgres:// or postgresql://');
  const [, , user = '', password = '', authority, dbname = '', search = ''] = parts;
  const hosts = authority.split(',').map((text) => HOST_AND_PORT.exec(text));
  if (hosts.some((host) => !host || !/^\d*$/.test(host[3] ?? ''))) {
    throw new Error(
      'DATABASE_URL must name each host as host or host:port, with an IPv6 address in [ ]. ' +
        'In a password, write / as %2F and ? as %3F.',
    );
  }
  const named = {
    ...{ user, password, dbname },
    host: hosts.map((host) => host?.[1] ?? host?.[2]).join(),
    port: hosts.map((host) => host?.[3]).join(),
  };
  const pairs = search.split('&').map((pair) => {
    const [name, ...value] = pair.split('=');
    // To libpq a plus is a plus, but URL builders write the spaces of `options` as such.
    return [name, name === 'options' ? value.join('=').replaceAll('+', ' ') : value.join('=')];
  });
  const given = [...Object.entries(named), ...pairs].filter(([, value]) => !/^,*$/.test(value));
  return Object.fromEntries(given.map(([name, value]) => [name, decode(value)]));
}

export function withPassword(url: string, password: string): string {
  return url.trim().replace(/^(\w+:\/\/)(?:([^/?:]*)(?::[^/?]*)?@)?/, `$1$2:${encodeURIComponent(password)}@`);
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new Error('In DATABASE_URL, write % as %25.');
  }
}
