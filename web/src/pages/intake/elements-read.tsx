import { type ReactNode, useState } from 'react';
import type { Inspection } from '../../api/client.ts';
import { count } from '../../lib/format.ts';
import type { Meaning } from '../../lib/vocabulary.ts';
import { setOf } from '../../lib/x12.ts';
import { Badge } from '../../ui/codes.tsx';
import { Select } from '../../ui/fields.tsx';
import { Interchange } from '../../ui/interchange.tsx';
import { Table } from '../../ui/table.tsx';
import { fieldName } from './columns-read.tsx';

type Records = Inspection['records'];

const UNCONFIRMED: Meaning = ['Unconfirmed', undefined, 'warn'];

const nameOf = ({ line, record, accepted }: Records[number]): string =>
  `${setOf(record) ?? 'Set'} at segment ${count(line)} of the file${accepted ? '' : ', rejected'}`;

/** How each of an X12 file's first records is read. It opens on the first that would be rejected. */
export function ElementsRead({ name, records }: { name: string; records: Records }): ReactNode {
  const [chosen, choose] = useState<number>();
  const firstRejected = records.findIndex(({ accepted }) => !accepted);
  const at = chosen !== undefined && chosen < records.length ? chosen : Math.max(firstRejected, 0);
  const shown = records[at];
  if (!shown) return null;
  const isInDoubt = ({ fields }: Records[number]): boolean => fields.some(({ unconfirmed }) => unconfirmed);
  return (
    <details className="elements-read">
      <summary>How its elements are read{records.some(isInDoubt) && ' (some are unconfirmed)'}</summary>
      <div className="stack">
        <Select
          label="Record"
          choices={Object.fromEntries(records.map((record, index) => [index, nameOf(record)]))}
          value={at}
          onChange={({ target }) => choose(Number(target.value))}
        />
        {shown.problem && <small className="late">{shown.problem.message}</small>}
        <div className="side-by-side">
          <Table
            label={`Elements of ${name}`}
            rows={shown.fields}
            columns={[
              {
                header: 'Element',
                cell: ({ column, unconfirmed }) => (
                  <>
                    <span className="mono">{column}</span> {unconfirmed && <Badge of={UNCONFIRMED} />}
                  </>
                ),
              },
              { header: 'Field', cell: (field) => fieldName(field.name) },
              { header: 'As sent', cell: ({ raw }) => <span className="mono">{raw}</span> },
              { header: 'Read as', cell: ({ value }) => <span className="mono">{value}</span> },
            ]}
          />
          <Interchange record={shown.record} />
        </div>
        {isInDoubt(shown) && (
          <small>
            Unconfirmed: no source confirms that this element holds the field, or the code that goes with it. Check it
            against the sender's own guide. An activity's X12 overrides, in Settings, can change it.
          </small>
        )}
      </div>
    </details>
  );
}
