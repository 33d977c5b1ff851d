import { type ReactNode, useState } from 'react';
import type { Glance } from '../../../../src/intake/glance-types.ts';
import type { FieldSource as Source } from '../../../../src/records/mapping.ts';
import { Button, Checkbox, Input, Select } from '../../ui/fields.tsx';
import { fieldName } from './columns-read.tsx';

type Translations = Record<string, string | number | null>;

/** A column with more different values than this holds no codes. */
const MOST_VALUES = 40;
/** Typed in place of a translation, it leaves the rows with that value out. */
const SKIP = 'skip';

function Translating({ field, values, set }: { field: string; values: Translations; set(to: Translations): void }) {
  const [another, setAnother] = useState('');
  return (
    <div className="translations">
      {Object.entries(values).map(([from, to]) => (
        <Input
          key={from}
          label={`${from || 'Blank'} means`}
          value={to ?? SKIP}
          required={from !== ''}
          onChange={({ target }) => set({ ...values, [from]: target.value === SKIP ? null : target.value })}
        />
      ))}
      <Input
        label={`Another ${fieldName(field)} value`}
        value={another}
        onChange={({ target }) => setAnother(target.value)}
      />
      <Button
        disabled={another.trim() === ''}
        onClick={() => {
          set({ [another.trim()]: '', ...values });
          setAnother('');
        }}
      >
        Add it
      </Button>
      <small>Type “{SKIP}” to leave those rows out. A value that is not listed is rejected.</small>
    </div>
  );
}

interface SourceProps {
  field: string;
  glance: Glance;
  source: Source | undefined;
  set(source: Source | undefined): void;
}

/** Where one field comes from: a column, perhaps translated; a constant; or nowhere. */
export function FieldSource({ field, glance: { rows, headerLine }, source, set }: SourceProps): ReactNode {
  const [header, ...data] = rows.filter(({ line }) => line >= (headerLine ?? 0));
  const names = header?.cells ?? [];
  const isConstant = typeof source === 'object' && source !== null && 'value' in source;
  const from = typeof source === 'string' ? { column: source } : source && !isConstant ? source : undefined;
  const place = typeof from?.column === 'number' ? from.column - 1 : names.indexOf(from?.column ?? '\n');
  const found = [...new Set(data.map(({ cells }) => cells[place] ?? ''))];
  const label = fieldName(field);

  function choose(choice: string): void {
    if (choice === '') set(undefined);
    else if (choice === 'constant') set({ value: '' });
    else if (choice === 'none') set(null);
    else {
      const name = names[Number(choice)] ?? '';
      // A name outlives a change in the order of the columns, but must be whole, and the only one.
      const isUsable = name !== '' && !name.endsWith('…') && names.indexOf(name) === names.lastIndexOf(name);
      set(isUsable ? name : { column: Number(choice) + 1 });
    }
  }

  const columns = Object.fromEntries(names.map((name, at) => [at, name || `Column ${at + 1}`]));
  return (
    <div className={from?.values ? 'source translated' : 'source'}>
      <Select
        label={label}
        blank="By its name"
        choices={{ ...columns, constant: 'The same in every row…', none: 'From no column' }}
        value={isConstant ? 'constant' : source === null ? 'none' : place >= 0 ? place : ''}
        onChange={({ target }) => choose(target.value)}
      />
      {isConstant && (
        <Input
          label={`${label} is always`}
          value={source.value}
          onChange={({ target }) => set({ value: target.value })}
        />
      )}
      {from && (from.fillDown || found.includes('')) && (
        <Checkbox
          label={`A blank ${label} repeats the one above`}
          checked={from.fillDown ?? false}
          onChange={({ target }) => set({ ...from, fillDown: target.checked || undefined })}
        />
      )}
      {from &&
        (from.values ||
          (found.length <= MOST_VALUES && !/nsn|niin|quantity|hand|date|number|price|cost/.test(field))) && (
          <Checkbox
            label={`Translate ${label}`}
            checked={from.values !== undefined}
            onChange={({ target }) =>
              set({
                ...from,
                values: target.checked ? Object.fromEntries(found.map((value) => [value, ''])) : undefined,
              })
            }
          />
        )}
      {from?.values && <Translating field={field} values={from.values} set={(values) => set({ ...from, values })} />}
    </div>
  );
}
