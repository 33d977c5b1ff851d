import { type ComponentProps, type ReactNode, useId } from 'react';
import type { Meaning } from '../lib/vocabulary.ts';

interface Labelled {
  label: string;
  hint?: ReactNode;
}

type Tie = { id: string; 'aria-describedby': string | undefined };

function Field({ label, hint, children }: Labelled & { children(tie: Tie): ReactNode }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {children({ id, 'aria-describedby': hint ? `${id}-hint` : undefined })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function Input({ label, hint, ...input }: Labelled & ComponentProps<'input'>): ReactNode {
  return <Field {...{ label, hint }}>{(tie) => <input autoComplete="off" {...tie} {...input} />}</Field>;
}

export function TextArea({ label, hint, ...area }: Labelled & ComponentProps<'textarea'>): ReactNode {
  return <Field {...{ label, hint }}>{(tie) => <textarea rows={2} {...tie} {...area} />}</Field>;
}

export type Choices = Record<string, Meaning | string>;
type SelectProps = Labelled & ComponentProps<'select'> & { choices: Choices; blank?: string };

export function Select({ label, hint, choices, blank, ...select }: SelectProps): ReactNode {
  return (
    <Field {...{ label, hint }}>
      {(tie) => (
        <select {...tie} {...select}>
          {blank && <option value="">{blank}</option>}
          {Object.entries(choices).map(([value, name]) => (
            <option key={value} value={value}>
              {typeof name === 'string' ? name : name[0]}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function Checkbox({ label, hint, ...input }: Labelled & ComponentProps<'input'>): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" {...input} />
      <span>
        {label}
        {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}

export interface Values {
  /** Trimmed, and undefined when blank. */
  text(name: string): string | undefined;
  number(name: string): number | undefined;
  checked(name: string): boolean;
  all(name: string): string[];
}

type FormProps = Omit<ComponentProps<'form'>, 'onSubmit'> & { onSubmit(values: Values, form: HTMLFormElement): void };

export function Form({ onSubmit, className = 'stack', ...form }: FormProps): ReactNode {
  return (
    <form
      {...form}
      className={className}
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        const data = new FormData(event.currentTarget);
        const text = (name: string): string | undefined => String(data.get(name) ?? '').trim() || undefined;
        const number = (name: string): number | undefined => (text(name) ? Number(text(name)) : undefined);
        const all = (name: string): string[] => data.getAll(name).map(String);
        onSubmit({ text, number, all, checked: (name) => data.has(name) }, event.currentTarget);
      }}
    />
  );
}

type ButtonProps = ComponentProps<'button'> & { look?: 'primary' | 'danger' | 'quiet'; busy?: boolean };

/** While busy it keeps the focus, and ignores a second press. */
export function Button({ look, busy, type = 'button', onClick, ...button }: ButtonProps): ReactNode {
  return (
    <button
      type={type}
      className={look ? `button ${look}` : 'button'}
      aria-disabled={busy || undefined}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      {...button}
    />
  );
}
