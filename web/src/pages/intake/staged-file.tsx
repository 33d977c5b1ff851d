import { FileText, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { fitAs } from '../../../../src/folders/placing.ts';
import { type BatchKind, KIND_RULES, kindsWhere } from '../../../../src/records/kinds.ts';
import { useMe } from '../../api/session.ts';
import { bytes } from '../../lib/format.ts';
import { BATCH_KINDS } from '../../lib/vocabulary.ts';
import { Button, Checkbox, Input, Select } from '../../ui/fields.tsx';
import { Progress } from '../../ui/states.tsx';
import { ColumnsRead } from './columns-read.tsx';
import { ElementsRead } from './elements-read.tsx';
import { MappingStep } from './mapping-step.tsx';
import { doubtsOf, type Particulars, type Preview } from './reading.ts';
import type { Staged, Staging } from './staging.ts';

const UNDECIDED = 'undecided';
const DEPOT_KINDS = Object.fromEntries(
  kindsWhere(({ sender }) => sender === 'depot').map((kind) => [kind, BATCH_KINDS[kind]]),
);
const FORMS: Record<string, string> = { records: '80-column records', x12: 'X12' };

function describe({ file, glance, placement, fit, batchId }: Staged): string {
  const isTable = glance && glance.rows.length > 0;
  return [
    bytes(file.size),
    placement ? (isTable ? `${glance.form} table` : glance && FORMS[glance.form]) : 'reading…',
    fit?.mapping && `with the mapping ${fit.mappingName ?? 'given for it'}`,
    placement?.as === 'left-out' && `left out, as ${placement.reason}`,
    fit && file.size === 0 && 'empty, so nothing is sent',
    batchId && `sent as batch ${batchId}`,
  ]
    .filter(Boolean)
    .join(' · ');
}

interface StagedProps {
  staged: Staged;
  staging: Staging;
  preview: Preview;
  particulars: Particulars;
  isLaterPart: boolean;
  busy: boolean;
}

export function StagedFile({ staged, staging, preview, particulars, isLaterPart, busy }: StagedProps): ReactNode {
  const { role } = useMe();
  const { id, name, glance, placement, fit, problem, sent, batchId } = staged;
  const question = placement?.as === 'question' ? placement : undefined;
  const kinds = role === 'depot' ? DEPOT_KINDS : BATCH_KINDS;
  const announces = fit && KIND_RULES[fit.kind].announces;
  const locked = busy || batchId !== undefined;
  const columns = fit && !preview.error && preview.inspection?.columns;
  const x12 = fit && !preview.error && preview.inspection?.form === 'x12' && preview.inspection;
  const choose = (kind: string): void => {
    const chosen = kind ? fitAs(kind as BatchKind, glance ?? null, staging.runFile ?? {}) : null;
    staging.change(id, { chosen, problem: undefined });
  };
  return (
    <li aria-label={name}>
      <FileText aria-hidden />
      <span className="grow">
        <strong>{name}</strong>
        <small>{describe(staged)}</small>
        {fit &&
          KIND_RULES[fit.kind].needsCutoff &&
          (isLaterPart ? (
            <small>A further part of the same balances</small>
          ) : (
            <Checkbox name={`append-${id}`} label="Adds to earlier balances" hint="Otherwise it replaces them" />
          ))}
        {fit?.kind === 'counts' && (
          <Checkbox
            name={`append-${id}`}
            label="Continues earlier counts"
            hint="Otherwise a count that is already held adds nothing"
          />
        )}
      </span>
      {sent !== undefined && <Progress share={sent} label={`Sending ${name}`} />}
      {announces && (
        <Input
          key={`${announces} ${staging.runFile?.expectedCount}`}
          label={announces === 'dzh' ? 'DZH announced' : 'Records announced'}
          name={`count-${id}`}
          type="number"
          min={0}
          defaultValue={announces === 'dzh' ? staging.runFile?.expectedCount : undefined}
          placeholder="Optional"
        />
      )}
      <Select
        label="Kind"
        choices={question ? { [UNDECIDED]: 'Choose…', ...kinds } : kinds}
        blank="Do not send"
        value={question ? UNDECIDED : (fit?.kind ?? '')}
        disabled={locked}
        onChange={({ target }) => choose(target.value)}
      />
      {glance && glance.rows.length > 0 && !locked && (
        <MappingStep
          {...{ staged, glance, kinds, particulars }}
          isNeeded={Boolean(question?.kinds.length === 0 || (fit && preview.error))}
          onMapped={(chosen) => staging.change(id, { chosen, problem: undefined })}
        />
      )}
      <Button look="quiet" aria-label={`Remove ${name}`} disabled={locked} onClick={() => staging.remove(id)}>
        <X aria-hidden />
      </Button>
      <div className="reading">
        {columns && <ColumnsRead columns={columns} />}
        {question && (
          <small className="late">
            This file {question.reason}{' '}
            {question.kinds.length > 0 ? 'Choose its kind.' : 'Say how to read it, or do not send it.'}
          </small>
        )}
        {fit &&
          doubtsOf(preview).map((doubt) => (
            <small key={doubt} className="late">
              {doubt}
            </small>
          ))}
        {x12 && <ElementsRead name={name} records={x12.records} />}
        {problem && (
          <small className="late" role="alert">
            {problem}
          </small>
        )}
      </div>
    </li>
  );
}
