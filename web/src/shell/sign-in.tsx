import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useEffect } from 'react';
import { api } from '../api/client.ts';
import { keepKey } from '../api/key.ts';
import { Button, Checkbox, Form, Input, type Values } from '../ui/fields.tsx';
import { Failure } from '../ui/notices.tsx';
import mark from './mark.svg';

async function signIn(values: Values): Promise<void> {
  const key = values.text('key') ?? '';
  if (!/^[!-~]+$/.test(key)) throw new Error('That is not a key: a key has no spaces or accented letters.');
  await api.GET('/v1/me', { headers: { authorization: `Bearer ${key}` } });
  keepKey(key, values.checked('remember'));
}

export function SignIn(): ReactNode {
  const attempt = useMutation({ mutationFn: signIn });
  useEffect(() => {
    document.title = 'Sign in · qlr';
  }, []);
  return (
    <main className="gate">
      <Form className="card card-body stack" onSubmit={(values) => attempt.mutate(values)}>
        <img src={mark} alt="" width={40} height={40} />
        <div>
          <h1>Sign in to qlr</h1>
          <p className="about">Location reconciliation for inventory monitors and researchers.</p>
        </div>
        <Input
          label="API key"
          name="key"
          type="password"
          autoComplete="current-password"
          required
          autoFocus
          hint="An admin makes keys under Settings. The first is shown when the service first starts."
        />
        <Checkbox name="remember" label="Stay signed in on this computer" />
        <Failure error={attempt.error} />
        <Button type="submit" look="primary" busy={attempt.isPending}>
          Sign in
        </Button>
      </Form>
    </main>
  );
}
