import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { ApiError, authorization, getJson, refusals, storedToken, storeToken } from '../requests/client.js';
import { useAction } from '../requests/use-action.js';
import { useAnswer, useBeat } from '../requests/use-answer.js';
import { Failure } from './panel.js';

/** The answer of GET /v1/token. */
export interface Caller {
  readonly name: string;
  readonly anonymous: boolean;
  readonly scopes: readonly string[];
  readonly stations: readonly string[] | null;
}

const RETRY_MS = 3_000;

export function Session({ children }: { children: (caller: Caller) => ComponentChildren }): VNode {
  const [refused, setRefused] = useState(false);
  const [caller, setCaller] = useState<Caller>();
  const { value, error } = useAnswer<Caller>(caller || refused ? undefined : 'v1/token', useBeat(RETRY_MS));
  useEffect(() => value && (mayRead(value) ? setCaller(value) : setRefused(true)), [value]);
  useEffect(() => {
    const refuse = (): void => setRefused(true);
    refusals.addEventListener('unauthorized', refuse);
    return () => refusals.removeEventListener('unauthorized', refuse);
  }, []);

  const admit = (admitted: Caller): void => {
    setCaller(admitted);
    setRefused(false);
  };
  if (refused) return <SignIn onAdmitted={admit} />;
  if (caller) return <>{children(caller)}</>;
  return <Connecting failure={error?.message} />;
}

export function Connecting({ failure }: { failure: string | undefined }): VNode {
  return (
    <main class="gate">
      <h1>navhealth</h1>
      {failure === undefined ? <p>Connecting…</p> : <Failure message={`${failure} Trying again…`} />}
    </main>
  );
}

function mayRead({ scopes }: Caller): boolean {
  return scopes.includes('read') || scopes.includes('operate');
}

async function identify(token: string): Promise<Caller> {
  const unknown = new Error('The server does not know this token, or it has expired or been revoked.');
  // A header can hold nothing else.
  if (!/^[!-~]+$/.test(token)) throw unknown;
  const caller = await getJson<Caller>('v1/token', { headers: authorization(token) }).catch((error: unknown) =>
    Promise.reject(error instanceof ApiError && error.status === 401 ? unknown : error),
  );
  if (!mayRead(caller)) throw new Error('This token may only send data. The console needs the scope read or operate.');
  return caller;
}

function SignIn({ onAdmitted }: { onAdmitted: (caller: Caller) => void }): VNode {
  const [token, setToken] = useState('');
  const [remember, setRemember] = useState(false);
  const action = useAction();
  useEffect(() => void (document.title = 'Sign in · navhealth'), []);
  const submit = (event: Event): void => {
    event.preventDefault();
    action.run(async () => {
      const caller = await identify(token.trim());
      storeToken(token.trim(), remember);
      onAdmitted(caller);
    });
  };
  return (
    <main class="gate">
      <h1>Sign in to navhealth</h1>
      <p>{storedToken() === null ? 'This server needs a token.' : 'The server no longer accepts your token.'}</p>
      <form onSubmit={submit}>
        <label class="field">
          <span>Token</span>
          <input
            type="password"
            autocomplete="current-password"
            autofocus
            required
            onInput={({ currentTarget }) => setToken(currentTarget.value)}
          />
        </label>
        <label class="check">
          <input type="checkbox" onChange={({ currentTarget }) => setRemember(currentTarget.checked)} />
          Stay signed in on this device
        </label>
        <Failure message={action.error} />
        <button class="primary">Sign in</button>
      </form>
      <p class="muted">
        To make one, run on the server: <code>navhealth token create shift --scope operate</code>
      </p>
    </main>
  );
}
