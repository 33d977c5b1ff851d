import * as Tooltip from '@radix-ui/react-tooltip';
import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { type ReactNode, useState, useSyncExternalStore } from 'react';
import { BrowserRouter } from 'react-router';
import { ApiError, BeingPrepared, useApi } from '../api/client.ts';
import { credential, watchKey } from '../api/key.ts';
import { Session } from '../api/session.ts';
import { Pending } from '../ui/states.tsx';
import { Frame } from './frame.tsx';
import { Pages } from './pages.tsx';
import { SignIn } from './sign-in.tsx';

const isRefusal = (error: Error): boolean => error instanceof ApiError && error.status >= 400 && error.status < 500;

/** A listing that is being prepared is asked for until it comes. Any other failure but a refusal is tried once more. */
const RETRIES = {
  retry: (failures: number, error: Error) => error instanceof BeingPrepared || (failures < 1 && !isRefusal(error)),
  retryDelay: (_failures: number, error: Error) => 1000 * (error instanceof BeingPrepared ? error.retrySeconds : 1),
};

function SignedIn(): ReactNode {
  const me = useApi('get', '/v1/me');
  if (!me.data) {
    return (
      <main className="gate">
        <Pending query={me} />
      </main>
    );
  }
  return (
    <Session value={me.data}>
      <Frame>
        <Pages />
      </Frame>
    </Session>
  );
}

/** One cache to a key, so that nothing read with one is shown to the next. */
function Cache({ children }: { children: ReactNode }): ReactNode {
  const [client] = useState(
    () =>
      new QueryClient({
        defaultOptions: {
          queries: { networkMode: 'always', ...RETRIES },
          mutations: { networkMode: 'always' },
        },
      }),
  );
  return <QueryClientProvider client={client}>{children}</QueryClientProvider>;
}

export function App(): ReactNode {
  const key = useSyncExternalStore(watchKey, credential);
  return (
    <BrowserRouter useTransitions={false}>
      <Tooltip.Provider delayDuration={200}>
        <Cache key={key}>{key ? <SignedIn /> : <SignIn />}</Cache>
      </Tooltip.Provider>
    </BrowserRouter>
  );
}
