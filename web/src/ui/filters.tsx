import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import { useActivities } from '../api/session.ts';
import { bareNsn } from '../lib/format.ts';
import { useSettled } from '../lib/settled.ts';
import { useUrl } from '../lib/url.ts';
import { type Choices, Input, Select } from './fields.tsx';

export function Filters({ children }: { children: ReactNode }): ReactNode {
  return <div className="filters">{children}</div>;
}

interface FilterProps {
  name: string;
  label: string;
}

/** `blank` names what applies while the address says nothing. */
export function Filter({ name, blank = 'All', ...select }: FilterProps & { choices: Choices; blank?: string }) {
  const url = useUrl();
  const value = url.oneOf(name, select.choices) ?? '';
  return (
    <Select {...select} blank={blank} value={value} onChange={({ target }) => url.set({ [name]: target.value })} />
  );
}

export function useActivityChoices(): Record<string, string> {
  return Object.fromEntries(useActivities().data?.items.map(({ ric, name }) => [ric, `${ric} · ${name}`]) ?? []);
}

export function ActivityFilter(): ReactNode {
  return <Filter name="ric" label="Activity" choices={useActivityChoices()} />;
}

interface TypedProps extends FilterProps {
  type?: string;
  placeholder?: string;
  /** What goes in the address; blank while the text is not yet fit to ask with. */
  clean?(text: string): string;
}

export function TypedFilter({ name, type = 'search', clean = (text) => text.trim(), ...input }: TypedProps): ReactNode {
  const url = useUrl();
  const inUrl = url.text(name) ?? '';
  const [text, setText] = useState(inUrl);
  const written = useRef(inUrl);
  const settled = useSettled(text);
  const write = useEffectEvent((typed: string) => {
    if (clean(typed) === written.current) return;
    written.current = clean(typed);
    url.set({ [name]: written.current });
  });
  useEffect(() => write(settled), [settled]);
  useEffect(() => {
    // The address has changed from outside, as by the Back button.
    if (inUrl !== written.current) setText(inUrl);
    written.current = inUrl;
  }, [inUrl]);
  return <Input {...input} type={type} value={text} onChange={({ target }) => setText(target.value)} />;
}

export function NsnFilter(): ReactNode {
  return <TypedFilter name="search" label="Stock number" placeholder="Starts with…" clean={bareNsn} />;
}

export function DateFilter(props: FilterProps): ReactNode {
  return <TypedFilter {...props} type="date" clean={(text) => (text >= '1970' && text.length === 10 ? text : '')} />;
}
