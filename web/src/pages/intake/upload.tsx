import { FileText, Upload as UploadIcon, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { KIND_RULES } from '../../../../src/records/kinds.ts';
import type { BatchOptions } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { bytes, plural } from '../../lib/format.ts';
import { BATCH_KINDS } from '../../lib/vocabulary.ts';
import { Button, Checkbox, Form, Input, Select, type Values } from '../../ui/fields.tsx';
import { Progress } from '../../ui/states.tsx';
import { type Staged, useStaging } from './staging.ts';

const isHistory = (kind: Staged['kind']): boolean => kind === 'depot' || kind === 'owner-history';

function optionsOf({ id, kind }: Staged, values: Values): BatchOptions {
  return {
    asOf: values.text('asOf'),
    cutoff: values.text(`cutoff-${id}`),
    expectedCount: values.number(`count-${id}`),
    ric: kind && KIND_RULES[kind].namesActivity ? values.text('ric') : undefined,
    append: (isHistory(kind) ? values.checked('append') : values.checked(`append-${id}`)) || undefined,
  };
}

function describe({ file, reading, inspection }: Staged): string {
  const form = inspection && (inspection.form === 'records' ? '80-column records' : `${inspection.form} table`);
  return [bytes(file.size), reading ? 'reading…' : form].filter(Boolean).join(' · ');
}

export function Upload(): ReactNode {
  const { role, today } = useMe();
  const { files, sending, add, change, remove, send } = useStaging();
  const [over, setOver] = useState(false);
  const ready = files.filter(({ kind }) => kind).length;
  const kinds = role === 'depot' ? { depot: BATCH_KINDS.depot } : BATCH_KINDS;
  return (
    <section className="card" aria-label="Send files">
      <label
        className={over ? 'drop over' : 'drop'}
        onDragOver={(event) => {
          event.preventDefault();
          setOver(true);
        }}
        onDragLeave={() => setOver(false)}
        onDrop={(event) => {
          event.preventDefault();
          setOver(false);
          add(event.dataTransfer.files);
        }}
      >
        <UploadIcon aria-hidden />
        <span>
          <strong>Drop files here, or choose them</strong>
          <small>80-column records, CSV, Excel or JSON. Each file's kind is told from what it holds.</small>
        </span>
        <input
          className="unseen"
          type="file"
          multiple
          onChange={({ target }) => {
            add(target.files ?? []);
            target.value = '';
          }}
        />
      </label>
      {files.length > 0 && (
        <Form className="" onSubmit={(values) => void send((staged) => optionsOf(staged, values))}>
          <ul className="list staged">
            {files.map((staged) => {
              const { id, file, kind, problem, sent } = staged;
              return (
                <li key={id} aria-label={file.name}>
                  <FileText aria-hidden />
                  <span className="grow">
                    <strong>{file.name}</strong>
                    <small>{describe(staged)}</small>
                    {kind === 'owner-balances' && (
                      <Checkbox
                        name={`append-${id}`}
                        label="Adds to earlier balances"
                        hint="Otherwise it replaces them"
                      />
                    )}
                    {problem && (
                      <small className="late" role="alert">
                        {problem}
                      </small>
                    )}
                  </span>
                  {sent !== undefined && <Progress share={sent} label={`Sending ${file.name}`} />}
                  {kind && KIND_RULES[kind].needsCutoff && (
                    <Input label="Cutoff" name={`cutoff-${id}`} type="date" required />
                  )}
                  {kind && (
                    <Input
                      label={KIND_RULES[kind].announces === 'dzh' ? 'DZH announced' : 'Records announced'}
                      name={`count-${id}`}
                      type="number"
                      min={0}
                      placeholder="Optional"
                    />
                  )}
                  <Select
                    label="Kind"
                    choices={kinds}
                    blank="Do not send"
                    value={kind ?? ''}
                    onChange={({ target }) =>
                      change(id, { kind: (target.value || undefined) as Staged['kind'], problem: undefined })
                    }
                  />
                  <Button look="quiet" aria-label={`Remove ${file.name}`} disabled={sending} onClick={() => remove(id)}>
                    <X aria-hidden />
                  </Button>
                </li>
              );
            })}
          </ul>
          <div className="card-foot">
            <Input
              label="As of"
              name="asOf"
              type="date"
              defaultValue={today}
              required
              hint="The day the files were made"
            />
            {role !== 'depot' && (
              <Input
                label="Activity RIC"
                name="ric"
                pattern="[0-9A-Za-z]{3}"
                placeholder="Optional"
                hint="For a table with no RIC column"
              />
            )}
            {files.some(({ kind }) => isHistory(kind)) && (
              <Checkbox
                name="append"
                label="Continues an earlier history"
                hint="Counts records that equal ones already held"
              />
            )}
            <span className="grow" />
            <Button
              type="submit"
              look="primary"
              disabled={ready === 0}
              busy={sending || files.some(({ reading }) => reading)}
            >
              Send {plural(ready, 'file')}
            </Button>
          </div>
        </Form>
      )}
    </section>
  );
}
