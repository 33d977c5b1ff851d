import type { ReactNode } from 'react';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { count, date, dayOf, isoOf, money, month, words } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { Condition, Dic, Nsn } from '../../ui/codes.tsx';
import { Export } from '../../ui/export.tsx';
import { Filter, Filters, TypedFilter, useActivityChoices } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';

const monthBefore = (day: string): string => isoOf(dayOf(`${day.slice(0, 7)}-01`) - 1).slice(0, 7);
const wholeMonth = (text: string): string => (/^\d{4}-\d\d$/.test(text) && text >= '1970' ? text : '');

export function Register(): ReactNode {
  const url = useUrl();
  const { ric: own, today } = useMe();
  const activities = useActivityChoices();
  const filters = { ric: own ?? url.text('ric') ?? '', month: url.text('month') ?? monthBefore(today) };
  const query = useApi(
    'get',
    '/v1/reports/register',
    { params: { query: { ...filters, ...url.paging } } },
    { enabled: filters.ric !== '' },
  );
  const rolled = query.data && ` The balances are rolled forward from ${date(query.data.balancesOf)}.`;
  return (
    <Card
      flush
      title={`Balance and transaction register${filters.ric && ` of ${filters.ric}`}, ${month(filters.month)}`}
      about={`The owner's balances at the end of a month, with its transactions and open violations.${rolled ?? ''}`}
      actions={
        query.data && (
          <Export
            fetch={(format) =>
              api.GET('/v1/reports/register', { params: { query: { ...filters, format } }, parseAs: 'blob' })
            }
          />
        )
      }
    >
      <Filters>
        {!own && <Filter name="ric" label="Activity" blank="Choose…" choices={activities} />}
        <TypedFilter name="month" label="Month (default: last)" type="month" placeholder="2026-03" clean={wholeMonth} />
      </Filters>
      {filters.ric === '' ? (
        <Empty title="Choose an activity" />
      ) : (
        <PagedTable<Schemas['RegisterRow']>
          label="Register"
          query={query}
          empty={['Nothing was held or posted in this month']}
          columns={[
            { header: 'Stock number', cell: ({ nsn }) => <Nsn nsn={nsn} /> },
            { header: 'Part', cell: ({ part }) => words(part) },
            { header: 'Cond.', cell: ({ condition }) => <Condition code={condition} /> },
            { header: 'Purpose', minor: true, cell: ({ purpose }) => purpose },
            { header: 'Quantity', kind: 'number', cell: ({ quantity, unit }) => `${count(quantity)} ${unit}` },
            {
              header: 'Unit cost',
              kind: 'number',
              minor: true,
              cell: (row) => row.acquisitionCost && money(row.acquisitionCost),
            },
            { header: 'Date', cell: (row) => row.date && date(row.date) },
            { header: 'DIC', cell: ({ dic }) => dic && <Dic dic={dic} /> },
            { header: 'Document', kind: 'record', cell: ({ documentNumber }) => documentNumber },
          ]}
        />
      )}
    </Card>
  );
}
