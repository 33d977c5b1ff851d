import type { ReactNode } from 'react';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useAction, useMay } from '../../api/session.ts';
import { money, words } from '../../lib/format.ts';
import { Dic } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Checkbox, Form, Input, Select, TextArea, type Values } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { Failure } from '../../ui/notices.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { Months } from './months.tsx';
import { changesOf, type PolicyField, SECTIONS, valueAt } from './policy-fields.ts';

type Policy = Schemas['Policy'];

function PolicyInput({ name, value, choices, ...field }: PolicyField & { name: string; value: unknown }): ReactNode {
  if (Array.isArray(value)) return <Months label={field.label} name={name} chosen={value} />;
  if (typeof value === 'boolean') return <Checkbox {...field} name={name} defaultChecked={value} />;
  if (choices) return <Select {...field} {...{ name, choices }} defaultValue={String(value)} />;
  const numeric = typeof value === 'number' && { type: 'number', step: 'any', required: true };
  return <Input {...field} {...numeric} name={name} defaultValue={String(value)} />;
}

function Section({ policy, title, about, fields }: (typeof SECTIONS)[number] & { policy: Policy }): ReactNode {
  const editable = useMay()('PATCH /v1/policy');
  const paths = Object.keys(fields);
  const saving = useAction(
    (values: Values) => api.PATCH('/v1/policy', { body: changesOf(policy, paths, values) }),
    'Policy saved, for runs from now on',
  );
  return (
    <Card title={title} about={about}>
      <Form aria-label={title} onSubmit={(values) => saving.mutate(values)}>
        <fieldset className="cells" disabled={!editable}>
          {Object.entries(fields).map(([name, field]) => (
            <PolicyInput
              key={`${name} ${valueAt(policy, name)}`}
              name={name}
              value={valueAt(policy, name)}
              {...field}
            />
          ))}
        </fieldset>
        <Failure error={saving.error} />
        {editable && (
          <div className="actions">
            <Button type="submit" busy={saving.isPending}>
              Save {title.toLowerCase()}
            </Button>
          </div>
        )}
      </Form>
    </Card>
  );
}

function EditRules({
  policy,
  name,
  title,
}: {
  policy: Policy;
  name: 'varianceRules' | 'errorClasses' | 'transactions';
  title: string;
}): ReactNode {
  if (!useMay()('PATCH /v1/policy')) return null;
  return (
    <ActionDialog
      title={`Edit the ${title}`}
      about="A JSON list with one rule a line. The service checks it before anything changes."
      trigger={<Button aria-label={`Edit the ${title}`}>Edit</Button>}
      verb="Save"
      done="Policy saved, for runs from now on"
      act={async (values) => api.PATCH('/v1/policy', { body: { [name]: JSON.parse(values.text('rules') ?? '') } })}
    >
      <TextArea
        label="Rules"
        name="rules"
        className="mono"
        rows={14}
        wrap="off"
        spellCheck={false}
        required
        defaultValue={`[\n${(policy[name] ?? []).map((rule) => JSON.stringify(rule)).join(',\n')}\n]`}
      />
    </ActionDialog>
  );
}

export function PolicyPage(): ReactNode {
  return (
    <Loaded query={useApi('get', '/v1/policy')}>
      {(policy) => (
        <>
          {SECTIONS.map((section) => (
            <Section key={section.title} policy={policy} {...section} />
          ))}
          <Card
            flush
            title="Variance rules"
            about="A line that meets any of them goes on F-024G. The default is assumed."
            actions={<EditRules policy={policy} name="varianceRules" title="variance rules" />}
          >
            {policy.varianceRules.length === 0 ? (
              <Empty title="No rules, so F-024G stays empty" />
            ) : (
              <Table
                label="Variance rules"
                rows={policy.varianceRules}
                columns={[
                  { header: 'Security codes', cell: ({ securityCodes }) => securityCodes ?? 'Any but U or blank' },
                  { header: 'Least value', kind: 'number', cell: ({ leastValue }) => money(leastValue) },
                  {
                    header: 'Least variance',
                    kind: 'number',
                    cell: ({ leastVariancePercent }) => `${leastVariancePercent}%`,
                  },
                ]}
              />
            )}
          </Card>
          <Card
            flush
            title="Error classes"
            about="What a closed case is classified as. The manual gives no list, so the default is assumed."
            actions={<EditRules policy={policy} name="errorClasses" title="error classes" />}
          >
            <Table
              label="Error classes"
              rows={policy.errorClasses ?? []}
              columns={[
                { header: 'Class', kind: 'wrap', cell: ({ name }) => name },
                { header: 'Code', minor: true, cell: ({ code }) => <span className="mono">{code}</span> },
              ]}
            />
          </Card>
          <Card
            flush
            title="Transaction table"
            about="What each DIC does to a balance, and what it matches. A _ stands for any character."
            actions={<EditRules policy={policy} name="transactions" title="transaction table" />}
          >
            <Table
              label="Transaction table"
              rows={policy.transactions}
              columns={[
                {
                  header: 'DIC',
                  cell: ({ dic, advice }) => (
                    <>
                      <Dic dic={dic} />
                      {advice && ` with advice ${advice.join(' or ')}`}
                    </>
                  ),
                },
                { header: 'Effect', cell: ({ effect }) => words(effect) },
                {
                  header: 'Matches as',
                  cell: ({ matchAs, matchLineItem }) =>
                    matchAs === null
                      ? 'Never compared'
                      : `${matchAs === 'dic' ? 'Its own DIC' : words(matchAs)}${matchLineItem ? ', with the contract line item' : ''}`,
                },
              ]}
            />
          </Card>
        </>
      )}
    </Loaded>
  );
}
