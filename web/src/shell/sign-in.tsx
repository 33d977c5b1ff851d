import { useMutation, useQuery } from '@tanstack/react-query';
import { type ReactNode, useEffect } from 'react';
import { useLocation } from 'react-router';
import { api, dataOf } from '../api/client.ts';
import { keepKey, keepSession } from '../api/key.ts';
import { Button, Checkbox, Form, Input, type Values } from '../ui/fields.tsx';
import { Failure, Notice } from '../ui/notices.tsx';
import { Loading } from '../ui/states.tsx';
import mark from './mark.svg';

async function signIn(values: Values): Promise<void> {
  const key = values.text('key') ?? '';
  if (!/^[!-~]+$/.test(key)) throw new Error('That is not a key: a key has no spaces or accented letters.');
  await api.GET('/v1/me', { headers: { authorization: `Bearer ${key}` } });
  keepKey(key, values.checked('remember'));
}

/** The cookie cannot be read here, so the service is asked whether this browser has a session. */
async function findSession() {
  const session = await dataOf(api.GET('/auth/session'));
  if (session.csrfToken) keepSession(session.csrfToken);
  return session;
}

export function SignIn(): ReactNode {
  const attempt = useMutation({ mutationFn: signIn });
  const { pathname, search } = useLocation();
  const { data: session, isPending } = useQuery({ queryKey: ['session'], queryFn: findSession, retry: false });
  useEffect(() => {
    document.title = 'Sign in · qlr';
  }, []);
  if (isPending || session?.csrfToken) {
    return (
      <main className="gate">
        <Loading />
      </main>
    );
  }
  return (
    <main className="gate">
      <Form className="card card-body stack" onSubmit={(values) => attempt.mutate(values)}>
        <img src={mark} alt="" width={40} height={40} />
        <div>
          <h1>Sign in to qlr</h1>
          <p className="about">Location reconciliation for inventory monitors and researchers.</p>
        </div>
        {session?.failure && (
          <Notice tone="bad" title="You were not signed in">
            {session.failure}
          </Notice>
        )}
        {session?.signIn && (
          <>
            <a
              className="button primary"
              href={`${session.signIn}?${new URLSearchParams({ next: pathname + search })}`}
            >
              Sign in with your account
            </a>
            <p className="either">or with a key</p>
          </>
        )}
        <Input
          label="API key"
          name="key"
          type="password"
          autoComplete="current-password"
          required
          autoFocus={!session?.signIn}
          hint="An admin makes keys under Settings. The first is shown when the service first starts."
        />
        <Checkbox name="remember" label="Stay signed in on this computer" />
        <Failure error={attempt.error} />
        <Button type="submit" look={session?.signIn ? undefined : 'primary'} busy={attempt.isPending}>
          Sign in
        </Button>
      </Form>
    </main>
  );
}
