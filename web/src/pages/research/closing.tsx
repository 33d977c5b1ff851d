import type { ReactNode } from 'react';
import { useApi } from '../../api/client.ts';
import { Select, TextArea, type Values } from '../../ui/fields.tsx';

/** The policy's error classes, by code. */
export function useErrorClasses(): Record<string, string> {
  return Object.fromEntries(
    useApi('get', '/v1/policy').data?.errorClasses?.map(({ code, name }) => [code, name]) ?? [],
  );
}

export const closingIn = (values: Values) => ({
  status: 'closed' as const,
  errorClass: values.text('errorClass'),
  reason: values.text('reason'),
});

export function ClosingFields({ errorClass }: { errorClass?: string | null }): ReactNode {
  const classes = useErrorClasses();
  return (
    <>
      <Select
        key={Object.keys(classes).length}
        label="Error class"
        name="errorClass"
        choices={classes}
        blank="Choose…"
        defaultValue={errorClass ?? ''}
        required
      />
      <TextArea
        label="Reason"
        name="reason"
        hint="What was found, and why the adjustment should stand."
        required
        maxLength={2000}
      />
    </>
  );
}
