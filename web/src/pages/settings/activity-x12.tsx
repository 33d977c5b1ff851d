import type { ReactNode } from 'react';
import { X12_DEFAULTS } from '../../../../src/records/x12.ts';
import { api, type Schemas } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Input, TextArea, type Values } from '../../ui/fields.tsx';

const ENDS = [
  ['sender', 'Sender'],
  ['receiver', 'Receiver'],
] as const;
const USUAL_QUALIFIER = 'ZZ';

/** JSON with a line for each set or table. */
function written(topics: object): string {
  const lines = Object.entries(topics).map(([topic, settings]) => `  "${topic}": ${JSON.stringify(settings)}`);
  return lines.length > 0 ? `{\n${lines.join(',\n')}\n}` : '';
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`The overrides are not JSON. ${(error as Error).message}`);
  }
}

export function X12Dialog({ activity: { ric, partners, x12 } }: { activity: Schemas['Activity'] }): ReactNode {
  const usualIds = { sender: useMe().owner, receiver: ric };
  const overrides = written(x12 ?? {});

  async function save(values: Values): Promise<void> {
    const partner = (end: keyof typeof usualIds) => ({
      qualifier: values.text(`${end}-qualifier`)?.toUpperCase() ?? USUAL_QUALIFIER,
      id: values.text(`${end}-id`) ?? usualIds[end],
    });
    const isNamed = ENDS.some(([end]) => values.text(`${end}-qualifier`) || values.text(`${end}-id`));
    const text = values.text('overrides') ?? '';
    await api.PUT('/v1/activities/{ric}', {
      params: { path: { ric } },
      body: {
        partners: isNamed ? { sender: partner('sender'), receiver: partner('receiver') } : null,
        x12: text === overrides ? undefined : text ? (parsed(text) as typeof x12) : null,
      },
    });
  }

  return (
    <ActionDialog
      title={`X12 settings of ${ric}`}
      about="Who its 947I is from and to, and where its X12 differs from the defaults. A blank means the default."
      trigger={<Button aria-label={`X12 settings of ${ric}`}>X12</Button>}
      verb="Save"
      done="X12 settings saved"
      act={save}
    >
      {ENDS.map(([end, label]) => (
        <div key={end} className="pair-of-fields">
          <Input
            label={`${label} qualifier`}
            name={`${end}-qualifier`}
            pattern="[0-9A-Za-z]{2}"
            placeholder={USUAL_QUALIFIER}
            defaultValue={partners?.[end].qualifier}
          />
          <Input
            label={`${label} ID`}
            name={`${end}-id`}
            maxLength={15}
            placeholder={usualIds[end]}
            defaultValue={partners?.[end].id}
          />
        </div>
      ))}
      <TextArea
        label="Overrides"
        name="overrides"
        className="mono"
        rows={6}
        wrap="off"
        spellCheck={false}
        defaultValue={overrides}
        hint={'JSON, such as {"846": {"onHand": "33"}}. Batches that have already loaded do not change.'}
      />
      <details>
        <summary>The defaults</summary>
        <pre className="defaults mono">{written(X12_DEFAULTS)}</pre>
      </details>
    </ActionDialog>
  );
}
