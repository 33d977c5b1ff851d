import { type ReactNode, useState } from 'react';
import { Button, Form, Input, Select, type Values } from '../../ui/fields.tsx';
import { CorrectionForm, type Naming } from './correction.tsx';
import type { Finding, Line } from './timeline.ts';

const WHO = { 'missing-at-owner': 'Only the depot posted it', 'missing-at-depot': 'Only the owner posted it' };

const namingIn = (values: Values): Naming => ({
  cause: values.text('cause') as Naming['cause'],
  dic: values.text('dic') ?? '',
  documentNumber: values.text('documentNumber') ?? '',
  suffix: values.text('suffix'),
  lineItem: values.text('lineItem'),
  quantity: values.number('quantity'),
  date: values.text('date'),
});

/** Asks which transaction an unexplained part has been traced to, and then previews its correction. */
export function NamingForm({ line, finding, onClose }: { line: Line; finding: Finding; onClose(): void }): ReactNode {
  const [named, setNamed] = useState<Naming>();
  const [previews, setPreviews] = useState(false);
  const most = Math.abs(finding.quantity);
  if (previews)
    return <CorrectionForm {...{ line, finding, named }} onClose={onClose} onBack={() => setPreviews(false)} />;
  return (
    <Form
      className="stack draft"
      onSubmit={(values) => {
        setNamed(namingIn(values));
        setPreviews(true);
      }}
    >
      <h4>The transaction that caused it</h4>
      <Select label="Who posted it" name="cause" choices={WHO} defaultValue={named?.cause} autoFocus />
      <div className="pair-of-fields">
        <Input
          label="DIC"
          name="dic"
          required
          pattern="[0-9A-Za-z]{3}"
          maxLength={3}
          defaultValue={named?.dic ?? (finding.opposite && 'DAC')}
        />
        <Input
          label="Document number"
          name="documentNumber"
          required
          pattern="[0-9A-Za-z]+"
          maxLength={14}
          defaultValue={named?.documentNumber}
        />
        <Input
          label="Quantity"
          name="quantity"
          type="number"
          required
          min={1}
          max={most}
          defaultValue={named?.quantity ?? most}
        />
        <Input label="Date (optional)" name="date" type="date" max={line.run.cutoff} defaultValue={named?.date} />
        <Input label="Suffix (optional)" name="suffix" maxLength={1} defaultValue={named?.suffix} />
        <Input label="Line item (optional)" name="lineItem" maxLength={6} defaultValue={named?.lineItem} />
      </div>
      <div className="row">
        <Button type="submit" look="primary">
          Preview correction
        </Button>
        <Button onClick={onClose}>Cancel</Button>
      </div>
    </Form>
  );
}
