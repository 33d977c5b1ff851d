import { type ReactNode, useState } from 'react';
import type { Glance, KindFit } from '../../../../src/intake/glance-types.ts';
import { TABLES } from '../../../../src/intake/tables/columns.ts';
import { type BatchKind, KIND_RULES } from '../../../../src/records/kinds.ts';
import type { Mapping } from '../../../../src/records/mapping.ts';
import { api, glance as glanceAt } from '../../api/client.ts';
import { useAction, useMay } from '../../api/session.ts';
import { useSettled } from '../../lib/settled.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { Button, type Choices, Form, Input, Select, type Values } from '../../ui/fields.tsx';
import { Failure, Notice } from '../../ui/notices.tsx';
import { Scroller } from '../../ui/table.tsx';
import { ColumnsRead } from './columns-read.tsx';
import { headOf } from './dropped.ts';
import { FieldSource } from './field-source.tsx';
import { doubtsOf, type Particulars, usePreviews } from './reading.ts';
import type { Staged } from './staging.ts';

const ROWS_SHOWN = 5;

interface StepProps {
  staged: Staged;
  glance: Glance;
  kinds: Choices;
  particulars: Particulars;
  onMapped(fit: KindFit): void;
}

function FirstRows({ glance: { rows, headerLine } }: { glance: Glance }): ReactNode {
  const [header, ...rest] = rows.filter(({ line }) => line >= (headerLine ?? 0)).slice(0, ROWS_SHOWN + 1);
  const places = [...(header?.cells.keys() ?? [])];
  return (
    <Scroller label="The file's first rows">
      <table aria-label="The file's first rows">
        <thead>
          <tr>
            {places.map((place) => (
              <th key={place} scope="col">
                {header?.cells[place] || `Column ${place + 1}`}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rest.map(({ line, cells }) => (
            <tr key={line}>
              {places.map((place) => (
                <td key={place}>{cells[place]}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

/** The fields that most mappings need come first. */
function fieldsOf(kind: BatchKind): [usual: string[], rest: string[]] {
  const { fields, required } = TABLES[kind];
  const usual = [...new Set([...required.flat(), 'unit', 'purpose'])].filter((field) => field in fields);
  return [usual, Object.keys(fields).filter((field) => !usual.includes(field))];
}

function Settings({
  kind,
  mapping,
  set,
}: {
  kind: BatchKind;
  mapping: Mapping;
  set(changes: Mapping): void;
}): ReactNode {
  const setting = (name: 'minus' | 'dateOrder' | 'decimalMark') => ({
    value: mapping[name] ?? '',
    onChange: ({ target }: { target: { value: string } }) => set({ [name]: target.value || undefined } as Mapping),
  });
  return (
    <div className="mapped-fields">
      {KIND_RULES[kind].records?.history && (
        <Select label="A minus means" blank="A reversal" choices={{ decrease: 'A decrease' }} {...setting('minus')} />
      )}
      <Select
        label="Dates are written"
        blank="As the file shows"
        choices={{ 'month-first': 'Month first', 'day-first': 'Day first' }}
        {...setting('dateOrder')}
      />
      <Select
        label="Decimal mark"
        blank="As the file shows"
        choices={{ '.': 'Point', ',': 'Comma' }}
        {...setting('decimalMark')}
      />
    </div>
  );
}

function MappingForm({ staged, glance, kinds, particulars, onMapped }: StepProps): ReactNode {
  const { id, file, fit } = staged;
  const maySave = useMay()('PUT /v1/mappings/{name}');
  const [kind, setKind] = useState(fit?.kind);
  const [mapping, setMapping] = useState<Mapping>(fit?.mapping ?? {});
  const set = (changes: Mapping): void => setMapping((earlier) => ({ ...earlier, ...changes }));
  const settled = useSettled(mapping);
  const tried = kind && { kind, mapping: settled, mappingName: null, lacksCutoff: true };
  const [preview = { inspection: undefined, error: null }] = usePreviews([{ id, file, fit: tried }], particulars, true);

  const use = useAction(async (values: Values) => {
    if (!kind) return;
    const { fits } = await glanceAt(await headOf(file), { columns: JSON.stringify({ [kind]: mapping }) });
    const found = fits.find((each) => each.kind === kind && each.mapping && !each.mappingName);
    if (!found) throw new Error('The file cannot be read with this mapping yet.');
    const name = values.text('name');
    const query = { kind, headers: glance.headers ?? undefined };
    if (name) await api.PUT('/v1/mappings/{name}', { params: { path: { name }, query }, body: mapping as never });
    onMapped({ ...found, mappingName: name ?? null });
  });

  const source = (field: string): ReactNode => (
    <FieldSource key={field} {...{ field, glance }} source={mapping[field]} set={(to) => set({ [field]: to })} />
  );
  const [usual, rest] = kind ? fieldsOf(kind) : [[], []];
  const doubts = doubtsOf(preview);
  return (
    <Form className="stack mapping" onSubmit={(values) => use.mutate(values)}>
      <FirstRows glance={glance} />
      <Select
        label="This file holds"
        choices={kinds}
        blank="Choose…"
        required
        value={kind ?? ''}
        onChange={({ target }) => {
          setKind((target.value || undefined) as BatchKind | undefined);
          setMapping({});
        }}
      />
      {kind && (
        <>
          <div className="mapped-fields">{usual.map(source)}</div>
          <details open={rest.some((field) => fit?.mapping?.[field] !== undefined)}>
            <summary>More fields</summary>
            <div className="mapped-fields">{rest.map(source)}</div>
          </details>
          <Settings {...{ kind, mapping, set }} />
          <section aria-label="How it reads" aria-live="polite" className="stack">
            {!preview.error && preview.inspection?.columns && <ColumnsRead columns={preview.inspection.columns} />}
            {doubts.length > 0 && <Notice tone="warn">{doubts.join(' ')}</Notice>}
            {preview.inspection && doubts.length === 0 && <small>The first records are all accepted.</small>}
          </section>
        </>
      )}
      <Failure error={use.error} />
      <div className="row end">
        {maySave && (
          <Input
            label="Save it as"
            name="name"
            maxLength={80}
            defaultValue={fit?.mappingName ?? ''}
            hint="A file with the same headers will then choose it"
          />
        )}
        <Button type="submit" look="primary" busy={use.isPending}>
          Use this mapping
        </Button>
      </div>
    </Form>
  );
}

export function MappingStep({ isNeeded, onMapped, ...step }: StepProps & { isNeeded: boolean }): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <Dialog
      title={`Map the columns of ${step.staged.name}`}
      about="Say which column is which. A field that you leave is found by its name, if any column has one that fits."
      trigger={<Button look={isNeeded ? 'primary' : undefined}>Map columns</Button>}
      open={open}
      onOpenChange={setOpen}
    >
      <MappingForm
        {...step}
        onMapped={(fit) => {
          setOpen(false);
          onMapped(fit);
        }}
      />
    </Dialog>
  );
}
