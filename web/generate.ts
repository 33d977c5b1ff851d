// Writes the workbench's API types, and who may call each route, from the service's own OpenAPI document.
import { mkdir, writeFile } from 'node:fs/promises';
import openapiTypes, { type OpenAPI3 } from 'openapi-typescript';
import { pino } from 'pino';
import { buildApp } from '../src/api/app.ts';
import type { Context } from '../src/api/route.ts';

interface Node {
  required?: string[];
  propertyNames?: object;
  additionalProperties?: object;
}

/** The generator loses the keys of a record that names them all, and its read-only lists defeat the client's types. */
function simplified(key: string, node: Node | null): unknown {
  if (key === 'readOnly') return undefined;
  // The client reads only JSON. Files are fetched apart.
  if (key === 'content' && node && 'application/json' in node) return { 'application/json': node['application/json'] };
  if (!node?.propertyNames || !node.required) return node;
  const { additionalProperties, propertyNames: _, ...rest } = node;
  return { ...rest, properties: Object.fromEntries(node.required.map((name) => [name, additionalProperties])) };
}

// No request is served, so nothing reaches for the database or the queue.
const app = await buildApp({ idleSeconds: 1 } as Context, { log: pino({ enabled: false }), rateLimit: 1 });
await app.ready();
const document: OpenAPI3 = JSON.parse(JSON.stringify(app.swagger(), simplified));
await app.close();

const roles = Object.entries(document.paths ?? {}).flatMap(([path, operations]) =>
  Object.entries(operations).flatMap(([method, operation]) =>
    operation['x-roles'] ? [[`${method.toUpperCase()} ${path}`, operation['x-roles']]] : [],
  ),
);

const folder = new URL('src/api/generated/', import.meta.url);
await mkdir(folder, { recursive: true });
await writeFile(new URL('schema.ts', folder), await openapiTypes(document));
await writeFile(
  new URL('roles.ts', folder),
  `export const ROLES_OF = ${JSON.stringify(Object.fromEntries(roles), null, 2)} as const;\n`,
);
