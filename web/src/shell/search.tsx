import { SearchIcon } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { useNavigate } from 'react-router';
import { useApi } from '../api/client.ts';
import { bareNsn, nsn } from '../lib/format.ts';
import { useSettled } from '../lib/settled.ts';
import { useShortcuts } from '../lib/shortcuts.ts';
import { Form } from '../ui/fields.tsx';

const WHOLE_NSN = 13;

const isStockNumber = (text: string): boolean => /^[\d\s-]+$/.test(text) || /^\d{4}-?\d\d[\w-]*$/.test(text);

/** A whole stock number opens its inquiry, the start of one lists the balances under it, and anything else is searched for. */
export function Search(): ReactNode {
  const navigate = useNavigate();
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState('');
  const search = useSettled(isStockNumber(text.trim()) ? bareNsn(text) : '');
  const { data } = useApi(
    'get',
    '/v1/balances',
    { params: { query: { search, limit: 40 } } },
    { enabled: search.length >= 2 && search.length < WHOLE_NSN },
  );
  const suggestions = [...new Set(data?.items.map((balance) => balance.nsn))].slice(0, 8);
  useShortcuts({ '/': () => input.current?.focus() });

  function go(): void {
    const wanted = bareNsn(text);
    const q = text.trim();
    if (!q) return;
    // A document number has one character more than a stock number, and may be all digits too.
    if (!isStockNumber(q) || wanted.length === WHOLE_NSN + 1) navigate(`/search?${new URLSearchParams({ q })}`);
    else navigate(wanted.length >= WHOLE_NSN ? `/items/${wanted}` : `/items?search=${wanted}`);
    setText('');
    input.current?.blur();
  }

  return (
    <search className="search">
      <Form className="" onSubmit={go}>
        <SearchIcon aria-hidden />
        <input
          ref={input}
          aria-label="Search by stock number, name or document"
          placeholder="Stock number, name or document"
          autoComplete="off"
          list="stock-numbers"
          value={text}
          onChange={({ target }) => setText(target.value)}
          onKeyDown={({ key, currentTarget }) => key === 'Escape' && currentTarget.blur()}
        />
        <kbd aria-hidden>/</kbd>
        <datalist id="stock-numbers">
          {suggestions.map((found) => (
            <option key={found} value={text.includes('-') ? nsn(found) : found} />
          ))}
        </datalist>
      </Form>
    </search>
  );
}
