import { eq } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { mappings } from '../../../db/schema/index.ts';
import type { OfferedMapping } from '../../intake/glance-types.ts';
import { checkMapping } from '../../intake/tables/header.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { type Actor, record } from '../admin/audit.ts';

export type SavedMapping = typeof mappings.$inferSelect;

export function listMappings(db: Db): Promise<SavedMapping[]> {
  return db.select().from(mappings).orderBy(mappings.name);
}

export async function getMapping(db: Db, name: string): Promise<SavedMapping> {
  const [found] = await db.select().from(mappings).where(eq(mappings.name, name));
  if (!found) throw notFound(`The mapping ${name}`);
  return found;
}

/** Those that a table's headers can choose, the latest first. */
export async function offeredMappings(db: Db): Promise<OfferedMapping[]> {
  return (await listMappings(db))
    .sort((a, b) => b.savedAt.getTime() - a.savedAt.getTime())
    .flatMap(({ name, kind, headers, mapping }) => (kind && headers ? { name, kind, headers, mapping } : []));
}

/** Batches that were read with it keep their own copy. */
export function saveMapping(
  db: Db,
  actor: Actor,
  saved: Pick<SavedMapping, 'name' | 'mapping' | 'kind' | 'headers'>,
): Promise<SavedMapping> {
  if (saved.headers && !saved.kind)
    throw refusal('bad-mapping', 'Headers choose a mapping and its kind. Name the kind.');
  if (saved.kind) checkMapping(saved.mapping, saved.kind);
  return db.transaction(async (tx) => {
    const row = { ...saved, savedBy: actor.name, savedAt: new Date() };
    await record(tx, actor, 'mapping.saved', `mappings/${saved.name}`, { kind: saved.kind, mapping: saved.mapping });
    return only(
      await tx.insert(mappings).values(row).onConflictDoUpdate({ target: mappings.name, set: row }).returning(),
    );
  });
}

export function deleteMapping(db: Db, actor: Actor, name: string): Promise<void> {
  return db.transaction(async (tx) => {
    await getMapping(tx, name);
    await tx.delete(mappings).where(eq(mappings.name, name));
    await record(tx, actor, 'mapping.deleted', `mappings/${name}`);
  });
}

/** The mapping that a sender chose for a file: a saved one by its name, or one given whole. */
export async function chosenMapping(
  db: Db,
  kind: SavedMapping['kind'] | undefined,
  { mapping: name, columns }: { mapping?: string | undefined; columns?: SavedMapping['mapping'] | undefined },
): Promise<{ mapping?: SavedMapping['mapping']; mappingName?: string }> {
  if (name && columns) throw refusal('bad-mapping', 'Give `mapping` or `columns`, not both.');
  const saved = name === undefined ? undefined : await getMapping(db, name);
  if (saved?.kind && kind && saved.kind !== kind)
    throw refusal('bad-mapping', `The mapping ${name} is for ${saved.kind}, not ${kind}.`);
  const mapping = saved?.mapping ?? columns;
  if (mapping && kind) checkMapping(mapping, kind);
  return { ...(mapping && { mapping }), ...(name && { mappingName: name }) };
}
