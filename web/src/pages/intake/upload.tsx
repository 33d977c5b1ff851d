import { useQueryClient } from '@tanstack/react-query';
import { Upload as UploadIcon } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { useNavigate } from 'react-router';
import { takesCutoff } from '../../../../src/folders/placing.ts';
import { KIND_RULES } from '../../../../src/records/kinds.ts';
import { useAction, useMay, useMe } from '../../api/session.ts';
import { date, plural } from '../../lib/format.ts';
import { Button, Checkbox, Form, Input, type Values } from '../../ui/fields.tsx';
import { announce, Failure, Notice } from '../../ui/notices.tsx';
import { Checklist, useNeeds } from './checklist.tsx';
import { chosenFiles, droppedFiles } from './dropped.ts';
import { useReading } from './reading.ts';
import { filesToSend, sendAll, startRun } from './sending.ts';
import { StagedFile } from './staged-file.tsx';
import { type Staging, useStaging } from './staging.ts';

function DropZone({ add }: Pick<Staging, 'add'>): ReactNode {
  const [over, setOver] = useState(false);
  const take = ({ target }: { target: HTMLInputElement }): void => {
    void add(chosenFiles(target.files ?? []));
    target.value = '';
  };
  return (
    <div className="drop-zone">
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
          void add(droppedFiles(event.dataTransfer));
        }}
      >
        <UploadIcon aria-hidden />
        <span>
          <strong>Drop files here, or choose them</strong>
          <small>80-column records, X12, CSV, Excel or JSON; or a folder or zip of them, under any names.</small>
        </span>
        <input className="unseen" type="file" multiple onChange={take} />
      </label>
      <label className="drop">
        <strong>Choose a folder</strong>
        <input className="unseen" type="file" {...{ webkitdirectory: '' }} onChange={take} />
      </label>
    </div>
  );
}

export function Upload(): ReactNode {
  const { role } = useMe();
  const mayRun = useMay()('POST /v1/runs');
  const navigate = useNavigate();
  const client = useQueryClient();
  const staging = useStaging();
  const { files, leftOut } = staging;
  const { particulars, previews, landsLate, type, forget } = useReading(staging);
  const isForRun = files.length === 0 || files.some(({ fit }) => !fit || KIND_RULES[fit.kind].isReadByRuns);
  const needs = useNeeds(files, particulars, mayRun && isForRun);
  const wantsRun = useRef(false);

  const sending = useAction(async (values: Values) => {
    try {
      const sent = await sendAll(staging, particulars, values);
      if (wantsRun.current) return void navigate(`/runs/${await startRun(staging, sent, particulars)}`);
      const repeated = sent.filter((batch) => batch.repeated).length;
      announce(
        `${sent.length - repeated} sent${repeated ? `; ${repeated} had been sent before, and add nothing` : ''}`,
      );
      staging.clear();
      forget();
    } finally {
      void client.invalidateQueries({ queryKey: ['get', '/v1/batches'] });
    }
  });

  const toSend = filesToSend(files);
  const isUndecided = files.some(({ placement }) => placement?.as === 'question');
  const busy = sending.isPending || files.some(({ placement }) => !placement);
  const missing = needs?.filter(({ state }) => state === 'missing') ?? [];
  const canRun =
    needs && missing.every(({ kind }) => kind === 'owner-history') && particulars.ric && particulars.cutoff;
  const hasHistory = toSend.some(({ kind }) => KIND_RULES[kind].records && KIND_RULES[kind].rejectsHoldLines);
  const button = { type: 'submit', disabled: toSend.length === 0 || isUndecided, busy } as const;
  return (
    <section className="card" aria-label="Send files">
      <DropZone add={staging.add} />
      {needs && (files.length > 0 || missing.length > 0) && <Checklist needs={needs} />}
      <div className="upload-notices">
        <Failure error={staging.error} />
        {leftOut.map(({ path, reason }) => (
          <small key={path}>
            {path} is left out, as {reason}.
          </small>
        ))}
      </div>
      {files.length > 0 && (
        <Form className="" onSubmit={(values) => sending.mutate(values)}>
          <ul className="list staged">
            {files.map((staged, at) => (
              <StagedFile
                key={staged.id}
                {...{ staged, staging, particulars }}
                preview={previews[at] ?? { inspection: undefined, error: null }}
                isLaterPart={toSend.some(({ id, append }) => id === staged.id && append)}
                busy={sending.isPending}
              />
            ))}
          </ul>
          <div className="upload-notices">
            {landsLate?.value && (
              <Notice tone="warn" title="Short dates would land months after the cutoff">
                Day {landsLate.raw.trim()} would be read as {date(landsLate.value)}. Set As of to the day on which the
                files were made.
              </Notice>
            )}
            <Failure error={sending.error} />
          </div>
          <div className="card-foot">
            {role !== 'depot' && (
              <Input
                label="Activity RIC"
                pattern="[0-9A-Za-z]{3}"
                value={particulars.ric}
                onChange={({ target }) => type({ ric: target.value })}
                hint="For the run, and a table with no RIC"
              />
            )}
            <Input
              label="Cutoff"
              type="date"
              required={toSend.some(({ fit }) => takesCutoff(fit))}
              value={particulars.cutoff}
              onChange={({ target }) => type({ cutoff: target.value })}
              hint="The day of the balances"
            />
            <Input
              label="As of"
              type="date"
              required
              value={particulars.asOf}
              onChange={({ target }) => type({ asOf: target.value })}
              hint="The day the files were made"
            />
            {hasHistory && (
              <Checkbox
                name="append"
                label="Continues an earlier history"
                hint="Counts records that equal ones already held"
              />
            )}
            <div className="row end grow">
              <Button {...button} look={canRun ? undefined : 'primary'} onClick={() => (wantsRun.current = false)}>
                Send {plural(toSend.length, 'file')}
              </Button>
              {canRun && (
                <Button {...button} look="primary" onClick={() => (wantsRun.current = true)}>
                  Send and start a run
                </Button>
              )}
            </div>
          </div>
        </Form>
      )}
    </section>
  );
}
