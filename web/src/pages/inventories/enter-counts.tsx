import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, useNavigate } from 'react-router';
import { LARGEST_BALANCE } from '../../../../src/records/quantity.ts';
import { type Schemas, sendBatch } from '../../api/client.ts';
import { useAction } from '../../api/session.ts';
import { date, nsn, plural } from '../../lib/format.ts';
import { CONDITIONS } from '../../lib/supply-codes.ts';
import { address } from '../../lib/url.ts';
import { Button, Form, Input, Select, type Values } from '../../ui/fields.tsx';
import { Card, Page, PendingPage } from '../../ui/layout.tsx';
import { announce, Failure, Notice } from '../../ui/notices.tsx';
import { Warnings } from '../../ui/warnings.tsx';
import { Rejects } from '../intake/rejects.tsx';
import { settled } from '../intake/sending.ts';
import { DayInput, useAsOf, useInventoryPath } from './as-of.tsx';
import { COUNTED_CONDITIONS, type Inventory } from './columns.tsx';
import { useInventory } from './inventory.tsx';

// This is a page and not a dialog, so that the recorded balance is nowhere on the screen while a count is typed.

/** Sends what was typed as an ordinary batch of counts, and waits for it to load. */
async function sendCounts({ id, ric, nsn: stockNumber, cutoff }: Inventory, values: Values): Promise<Schemas['Batch']> {
  const quantities = values.all('quantity');
  const unit = values.text('unit')?.toUpperCase();
  const rows = values.all('condition').flatMap((condition, at) => {
    // A blank says that nobody counted, not that nothing was there.
    if (!quantities[at]) return [];
    return { ric, nsn: stockNumber, unit, condition, quantity: Number(quantities[at]), cutoff };
  });
  if (rows.length === 0) throw new Error('Enter a count for at least one condition. Write 0 where nothing was found.');
  if (rows.some(({ condition }) => !condition)) throw new Error('Choose the condition of each count.');
  if (new Set(rows.map(({ condition }) => condition)).size < rows.length)
    throw new Error('A condition is given twice. Add its counts together.');
  const options = { asOf: values.text('date'), name: `Counts entered for inventory ${id}` };
  const { batch } = await sendBatch('counts', new Blob([JSON.stringify(rows)]), options, () => {});
  return settled(batch.id);
}

function Quantity({ label, hint }: { label: string; hint?: string }): ReactNode {
  return <Input {...{ label, hint }} name="quantity" type="number" inputMode="numeric" min={0} max={LARGEST_BALANCE} />;
}

function CountFields({ inventory: { lines, condition: only } }: { inventory: Inventory }): ReactNode {
  const known = lines.map(({ condition }) => condition);
  const uncounted = lines.flatMap(({ condition, outcome }) => (outcome === 'waiting' ? condition : []));
  const waiting = only && lines.length === 0 ? [only] : uncounted;
  const others = Object.entries(COUNTED_CONDITIONS).filter(([code]) => !known.includes(code));
  const [added, setAdded] = useState(waiting.length === 0 && only === null ? [1] : []);
  return (
    <>
      {waiting.map((condition) => (
        <div key={condition} className="pair-of-fields">
          <input type="hidden" name="condition" value={condition} />
          <Quantity label={`Count in condition ${condition}`} hint={CONDITIONS[condition]} />
        </div>
      ))}
      {added.map((place) => (
        <div key={place} className="pair-of-fields">
          <Quantity label={`Further count ${place}`} />
          <Select
            label={`Condition of count ${place}`}
            name="condition"
            blank="Choose…"
            choices={Object.fromEntries(others)}
          />
        </div>
      ))}
      {only === null && (
        <div className="actions">
          <Button onClick={() => setAdded([...added, added.length + 1])}>
            <Plus aria-hidden />
            Add another condition
          </Button>
        </div>
      )}
    </>
  );
}

function Receipt({ batch }: { batch: Schemas['Batch'] }): ReactNode {
  const { id, accepted, rejected, error, warnings } = batch;
  return (
    <>
      <Notice
        tone={error || rejected > 0 ? 'bad' : 'info'}
        title={error ? 'The counts were not loaded' : `${plural(accepted, 'count')} accepted, ${rejected} rejected`}
      >
        {error?.message ?? (rejected > 0 && 'Mend or dismiss each reject below, or it holds the inventory.')}{' '}
        <Link to={`/intake/batches/${id}`}>Batch {id}</Link>
      </Notice>
      <Warnings warnings={warnings} />
      {rejected > 0 && <Rejects batch={batch} />}
    </>
  );
}

function CountForm({ inventory }: { inventory: Inventory }): ReactNode {
  const navigate = useNavigate();
  const pathOf = useInventoryPath();
  const [receipt, setReceipt] = useState<Schemas['Batch']>();
  const sending = useAction(
    (values: Values) => sendCounts(inventory, values),
    undefined,
    (batch) => {
      if (batch.error || batch.rejected + batch.warnings.length > 0) return setReceipt(batch);
      announce(`${plural(batch.accepted, 'count')} entered`);
      void navigate(pathOf(inventory.id, batch.asOf));
    },
  );
  return (
    <>
      {receipt && <Receipt batch={receipt} />}
      <Card
        title="What was counted"
        about="Write 0 where nothing was found. A blank is no count, and its condition goes on waiting."
      >
        <Form className="stack count-form" onSubmit={(values) => sending.mutate(values)}>
          <CountFields key={inventory.digest} inventory={inventory} />
          <div className="pair-of-fields">
            <Input
              label="Unit of issue"
              name="unit"
              required
              pattern="[A-Za-z]{2}"
              defaultValue={inventory.unitOfIssue ?? ''}
            />
            <DayInput label="Received on" hint="The day the counts came from the depot" />
          </div>
          <Failure error={sending.error} />
          <div className="row actions">
            <Button type="submit" look="primary" busy={sending.isPending}>
              Send counts
            </Button>
            <Link className="button" to={pathOf(inventory.id)}>
              Back to the inventory
            </Link>
          </div>
        </Form>
      </Card>
    </>
  );
}

export function EnterCounts(): ReactNode {
  const query = useInventory();
  const pathOf = useInventoryPath();
  const top: [string, string] = ['Inventories', address('/inventories', { asOf: useAsOf() })];
  const inventory = query.data;
  if (!inventory) return <PendingPage title="Enter counts" trail={[top]} query={query} />;
  const { id, name, ric, cutoff } = inventory;
  return (
    <Page
      title="Enter counts"
      trail={[top, [`Inventory ${id}`, pathOf(id)]]}
      about={`${name} ${nsn(inventory.nsn)} at ${ric}, as of ${date(cutoff)}`}
    >
      <CountForm inventory={inventory} />
    </Page>
  );
}
