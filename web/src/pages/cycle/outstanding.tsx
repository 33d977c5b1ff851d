import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useMay } from '../../api/session.ts';
import { count, date, inventoryPath, nsn } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { Condition, Dic, Nsn } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, TextArea } from '../../ui/fields.tsx';
import { ActivityFilter, Filters } from '../../ui/filters.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notices.tsx';
import { PagedTable } from '../../ui/table.tsx';

type Sent = Schemas['Outstanding'];

const TOGETHER = 'Any record of this line that went out together with it is treated alike.';

const quantityOf = ({ quantity = 0, reversal }: Sent): string => `${reversal ? 'reversing' : 'of'} ${count(quantity)}`;
const nameOf = (sent: Sent): string => `${sent.dic} ${quantityOf(sent)} for ${nsn(sent.nsn)}`;

/** Until another run has looked, nothing says that the second sending has failed too. */
const awaitsNextRun = ({ sentAgainOn, cutoff }: Sent): boolean => sentAgainOn !== null && sentAgainOn > cutoff;

function SendAgain({ sent }: { sent: Sent }): ReactNode {
  if (!useMay()('POST /v1/outstanding/{id}/resend') || awaitsNextRun(sent)) return null;
  return (
    <ActionDialog
      title={`Send the ${nameOf(sent)} again?`}
      about={`The same record goes on the feed once more. ${TOGETHER}`}
      trigger={<Button aria-label={`Send again: ${nameOf(sent)}`}>Send again</Button>}
      verb="Send again"
      done="Sent again"
      act={(values) =>
        api.POST('/v1/outstanding/{id}/resend', {
          params: { path: { id: sent.id } },
          body: { reason: values.text('reason') ?? '' },
        })
      }
    >
      <Notice tone="warn" title="Make sure that the owner has lost it">
        An owner that is merely late will apply it twice.
      </Notice>
      <TextArea label="Reason" name="reason" required maxLength={2000} />
    </ActionDialog>
  );
}

function CallOff({ sent }: { sent: Sent }): ReactNode {
  if (!useMay()('POST /v1/outstanding/{id}/call-off')) return null;
  return (
    <ActionDialog
      title={`Call off the ${nameOf(sent)}?`}
      about={`It is no longer carried in the owner's balance, so the next run adjusts the line afresh. ${TOGETHER}`}
      trigger={<Button aria-label={`Call off: ${nameOf(sent)}`}>Call off</Button>}
      verb="Call off"
      danger
      done="Called off"
      act={(values) =>
        api.POST('/v1/outstanding/{id}/call-off', {
          params: { path: { id: sent.id } },
          body: { reason: values.text('reason') ?? '' },
        })
      }
    >
      <Notice tone="warn" title="Make sure that the owner will never apply it">
        Nothing goes on the feed to tell the owner, and this cannot be undone.
      </Notice>
      <TextArea label="Reason" name="reason" required maxLength={2000} />
    </ActionDialog>
  );
}

function Origin({ sent: { source, runId, correctionId, inventoryId } }: { sent: Sent }): ReactNode {
  if (source === 'inventory')
    return (
      <small>
        By {inventoryId ? <Link to={inventoryPath(inventoryId)}>inventory {inventoryId}</Link> : 'an inventory'}
      </small>
    );
  const by = {
    run: 'By',
    correction: `By correction ${correctionId} of`,
    void: 'By the voiding of',
    watch: 'By a watch after',
  }[source];
  return (
    <small>
      {by} <Link to={`/runs/${runId}`}>run {runId}</Link>
    </small>
  );
}

export function Outstanding(): ReactNode {
  const url = useUrl();
  const may = useMay();
  const query = useApi(
    'get',
    '/v1/outstanding',
    { params: { query: { ric: url.text('ric'), ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Page
      title="Outstanding records"
      about="Sent to the owner, and still not applied at a later cutoff. Runs carry each in the owner's balance, so that its line is not adjusted twice."
    >
      <Card flush>
        <Filters>
          <ActivityFilter />
        </Filters>
        <PagedTable<Sent>
          label="Records not applied"
          query={query}
          empty={['Nothing is outstanding', 'A record shows here when a run finds that the owner has not applied it.']}
          columns={[
            {
              header: 'Stock number',
              cell: (sent) => (
                <>
                  <Nsn nsn={sent.nsn} />
                  <small>
                    {sent.ric}
                    {sent.condition && (
                      <>
                        {' '}
                        · <Condition code={sent.condition} named />
                      </>
                    )}
                  </small>
                </>
              ),
            },
            {
              header: 'Record',
              cell: (sent) => (
                <>
                  <Dic dic={sent.dic} /> {quantityOf(sent)}
                  <small className="mono minor" title={sent.image}>
                    {sent.image.slice(29, 43)}
                  </small>
                  {sent.sentAgainOn && <small className="strong">Sent again {date(sent.sentAgainOn)}</small>}
                </>
              ),
            },
            {
              header: 'Sent',
              minor: true,
              cell: (sent) => (
                <>
                  {date(sent.date)}
                  <Origin sent={sent} />
                </>
              ),
            },
            {
              header: 'Still not applied on',
              minor: true,
              cell: ({ cutoff, foundBy }) => (
                <>
                  {date(cutoff)}
                  <small>
                    Found by <Link to={`/runs/${foundBy}`}>run {foundBy}</Link>
                  </small>
                </>
              ),
            },
            (may('POST /v1/outstanding/{id}/resend') || may('POST /v1/outstanding/{id}/call-off')) && {
              header: 'Actions',
              kind: 'action',
              cell: (sent) => (
                <div className="row end">
                  <SendAgain sent={sent} />
                  <CallOff sent={sent} />
                </div>
              ),
            },
          ]}
        />
      </Card>
    </Page>
  );
}
