import { FILE_FORMATS, type FileFormat } from '../../reports/render.ts';
import { X12_TYPE } from '../route.ts';
import { exampleOf, type JsonSchema, REQUEST_EXAMPLES } from './examples.ts';

// What the routes' own schemas cannot say: each operation's id, its bodies that are not JSON, and its examples.

type Content = Record<string, { schema: JsonSchema; example?: unknown }>;

interface Operation {
  operationId?: string;
  parameters?: { name: string; required?: boolean; schema: JsonSchema; example?: unknown }[];
  requestBody?: { required?: boolean; content: Content };
  responses: Record<string, { description: string; content?: Content }>;
}

interface ApiDocument {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, JsonSchema> };
}

const capital = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

/** `GET /v1/runs/{id}/lines` is `getRunsByIdLines`. It follows from the route alone, so it never changes. */
function operationIdOf(method: string, path: string): string {
  const words = path.replace('/v1', '').replaceAll('{', 'by/').split(/\W+/);
  return method + words.map(capital).join('');
}

const FILE: JsonSchema = { type: 'string', format: 'binary' };

/** A file is streamed past validation, so its route has no body schema to describe it from. */
const TAKING_FILES = ['/v1/batches/{kind}', '/v1/inspect', '/v1/glance', '/v1/cases/{id}/attachments'];

function describeFiles(operation: Operation, method: string, path: string): void {
  if (method === 'post' && TAKING_FILES.includes(path)) {
    const form = { type: 'object', properties: { file: FILE }, required: ['file'] };
    operation.requestBody = {
      required: true,
      content: { 'application/octet-stream': { schema: FILE }, 'multipart/form-data': { schema: form } },
    };
  }
  if (path === '/v1/runs/{id}/retry' && operation.requestBody) operation.requestBody.required = false;
  const formats = operation.parameters?.find(({ name }) => name === 'format')?.schema.enum ?? [];
  if (formats.includes('x12')) Object.assign(operation.responses[200]?.content ?? {}, { [X12_TYPE]: { schema: FILE } });
  for (const format of formats.filter((name): name is FileFormat => String(name) in FILE_FORMATS)) {
    const [type = ''] = FILE_FORMATS[format].type.split(';');
    Object.assign(operation.responses[200]?.content ?? {}, {
      [type]: { schema: format === 'xlsx' ? FILE : { type: 'string' } },
    });
  }
}

const FILE_EXAMPLES: Record<string, string> = {
  'application/octet-stream': 'ric,name,accountable,operator\nSMS,Central depot,Y,DLA\n',
  'application/zip': 'PK…',
  [X12_TYPE]: 'ISA*00*…~',
};

function addExamples(operation: Operation, route: string, { schemas }: ApiDocument['components']): void {
  const { parameters = [], requestBody, responses } = operation;
  for (const parameter of parameters.filter(({ required }) => required))
    parameter.example = exampleOf(parameter.schema, schemas, 'request', parameter.name);
  for (const [type, media] of Object.entries(requestBody?.content ?? {}))
    media.example =
      type === 'application/json'
        ? (REQUEST_EXAMPLES[route] ?? exampleOf(media.schema, schemas, 'request'))
        : FILE_EXAMPLES[type];
  for (const [type, media] of Object.values(responses).flatMap(({ content = {} }) => Object.entries(content)))
    media.example = type.endsWith('json') ? exampleOf(media.schema, schemas, 'response') : FILE_EXAMPLES[type];
  const metrics = route === 'GET /metrics' && responses[200]?.content?.['text/plain'];
  if (metrics) metrics.example = 'qlr_accuracy_ratio{ric="SMS",measure="location"} 0.975\n';
}

export function completed<Described extends object>(document: Described): Described {
  const { paths, components } = document as ApiDocument;
  for (const [path, operations] of Object.entries(paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      operation.operationId = operationIdOf(method, path);
      describeFiles(operation, method, path);
      addExamples(operation, `${method.toUpperCase()} ${path}`, components);
    }
  }
  return document;
}
