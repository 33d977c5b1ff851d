import assert from 'node:assert/strict';
import { compareText } from '../../src/records/collections.ts';
import { LAYOUTS, readField } from '../../src/records/layouts.ts';
import type { Json } from '../../test/support/service.ts';
import type { Office } from './office.ts';
import type { Told } from './stories.ts';

const documentOf = ({ image }: Json): string => readField(image, LAYOUTS.transaction.documentNumber);

/** The adjustments that take a document serial of their own. */
const numbered = (feed: Json[]): Json[] =>
  feed.filter(({ dic, quantity, reversal }) => /^D[89][AB]$/.test(dic) && quantity > 0 && !reversal);

/**
 * Ids, times and document serials depend on what other depots did meanwhile. The first two are dropped, and each of the
 * depot's documents is named by its place on the feed.
 */
function comparable(found: object, feed: Json[]): Json {
  let text = JSON.stringify(found, (name, value) => (/(^id|Ids?|At|^digest)$/.test(name) ? undefined : value));
  for (const [at, record] of numbered(feed).entries()) text = text.replaceAll(documentOf(record), `document ${at}`);
  return JSON.parse(text.replace(/\b(run|batch|inventory|case|approval) \d+/gi, '$1'));
}

/** All that a story has left behind, in a form that is the same on any service. */
export async function outcomeOf(office: Office, { ric, batchIds }: Told): Promise<Json> {
  const { api } = office;
  const list = (name: string, filter = ''): Promise<Json[]> => api.all(`/v1/${name}?ric=${ric}${filter}`);
  const batches = [];
  for (const id of batchIds) {
    const { status, accepted, rejected, alreadyHeld, contents } = await api.get(`/v1/batches/${id}`);
    assert.equal(status, 'loaded');
    assert.equal(await api.get(`/v1/batches/${id}/file`), office.acknowledged.get(id));
    batches.push({
      accepted,
      rejected,
      alreadyHeld,
      contents: contents.map((part: Json) => JSON.stringify(part)).sort(),
    });
  }
  const runs = [];
  for (const { id, status } of (await list('runs')).filter(({ status }) => /posted|voided/.test(status))) {
    const actions = (await api.all(`/v1/audit?subject=runs/${id}`)).map(({ action }) => action);
    runs.push({ status, audit: actions.filter((action) => /posted|voided/.test(action)), ...(await api.result(id)) });
  }
  const [watch] = await list('watches', '&status=ready');
  const items = watch ? await api.all(`/v1/watches/${watch.id}/items`) : [];
  const feed = await office.feedOf(ric);
  const found = {
    batches,
    runs,
    feed,
    cases: await list('cases'),
    approvals: (await list('approvals', '&status=used'))
      .map(({ action, nsn, value }) => `${action} ${nsn} ${value}`)
      .sort(),
    inventories: await list('inventories'),
    // The list is in order of id where items of one line and day tie, and ids are not compared.
    watchItems: items.toSorted((a, b) => compareText(a.image, b.image) || compareText(a.condition, b.condition)),
  };
  return comparable(found, feed);
}

/** What must hold of a whole service, whichever depots took turns in it. */
export async function checkWhole(office: Office): Promise<void> {
  const { api } = office;
  await office.follow();
  const feed = await api.all('/v1/feed');
  assert.deepEqual(office.followed, feed, 'A reader that followed the feed got other records than it holds');
  const documents = numbered(feed).map(documentOf);
  assert.equal(new Set(documents).size, documents.length, 'Two adjustments share a document number');
  const batches = (await api.all('/v1/batches')).map(({ id }) => id);
  assert.deepEqual(new Set(batches), new Set(office.acknowledged.keys()), 'The batches are not those acknowledged');
}
