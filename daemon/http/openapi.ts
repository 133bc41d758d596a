import { STATUS_CODES } from 'node:http';
import type { RouterRoute } from 'hono/types';
import * as z from 'zod/mini';
import type { Schema } from '../validate.ts';
import { VERSION } from '../version.ts';
import { isMiddleware, type Route } from './api.ts';
import type { ResponsesFile } from './operations.ts';
import { errorSchema } from './shapes.ts';

type Described = Omit<Route, 'method' | 'handle'> & { method: string };

type Registry = z.core.$ZodRegistry<{ id: string }>;

const COMPONENTS = '#/components/schemas/';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

const PATH_PARAMETER = /:(\w+)(\{[^}]*\})?/g;

/** The OpenAPI document, made from the same schemas that validate the requests. */
export function describeApi(
  routes: Route[],
  plainRoutes: RouterRoute[],
  files: ResponsesFile[],
): Record<string, unknown> {
  const specs = Object.assign({}, ...files.map(({ responses }) => responses));
  const schemas = namedSchemas(files);
  const paths: Record<string, Record<string, object>> = {};
  for (const route of [...routes, ...plainRoutes.flatMap(toDescribed)]) {
    const path = route.path.replace(PATH_PARAMETER, '{$1}');
    // Of two routes with one address, the first answers.
    paths[path] ??= {};
    paths[path][route.method.toLowerCase()] ??= describeRoute(route, describeContent(route, specs, schemas));
  }

  return {
    openapi: '3.1.0',
    info: { title: 'Pulse', version: VERSION },
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      schemas: toComponents(schemas),
    },
  };
}

/** The schemas that the files export: `runSchema` is named `Run`. */
function namedSchemas(files: ResponsesFile[]): Registry {
  const schemas: Registry = z.registry();
  schemas.add(errorSchema, { id: 'Error' });
  for (const [name, value] of files.flatMap((file) => Object.entries(file))) {
    if (name.endsWith('Schema')) schemas.add(value, { id: capitalized(name.slice(0, -'Schema'.length)) });
  }
  return schemas;
}

function describeContent(
  route: Described,
  specs: ResponsesFile['responses'],
  schemas: Registry,
): object | undefined {
  const own = route.id !== undefined && Object.hasOwn(specs, route.id) ? specs[route.id] : undefined;
  const spec = route.response ?? own;
  if (!spec) return undefined;
  if (typeof spec === 'string') return { [spec]: { schema: { type: 'string' } } };
  if (route.response) return { 'application/json': { schema: toJsonSchema(spec) } };

  if (!schemas.has(spec)) schemas.add(spec, { id: `${capitalized(route.id ?? '')}Response` });
  return { 'application/json': { schema: { $ref: `${COMPONENTS}${schemas.get(spec)?.id}` } } };
}

function toComponents(registry: Registry): object {
  const { schemas } = z.toJSONSchema(registry, {
    io: 'input',
    unrepresentable: 'any',
    uri: (id) => COMPONENTS + id,
  });
  return Object.fromEntries(
    Object.entries(schemas).map(([name, { $schema: _, $id: __, ...schema }]) => [name, schema]),
  );
}

function capitalized(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

function toDescribed(route: RouterRoute): Described[] {
  if (isMiddleware(route)) return [];

  const summary = 'A plain route of one of your own modules';
  return (route.method === 'ALL' ? METHODS : [route.method]).map((method) => ({
    method,
    path: route.path,
    summary,
  }));
}

function describeRoute(route: Described, content: object | undefined): object {
  const query = route.query && toJsonSchema(route.query);
  const statuses = [route.status ?? 200, ...(route.otherStatuses ?? [])];
  const byToken = (route.scopes ?? ['owner']).map((scope) => ({ token: [scope] }));

  return {
    operationId: route.id,
    summary: route.summary,
    security: route.open === 'anyone' ? [] : [...byToken, ...(route.open ? [{}] : [])],
    parameters: [
      ...[...route.path.matchAll(PATH_PARAMETER)].map(([, name]) => ({
        name,
        in: 'path',
        required: true,
        schema: { type: 'string' },
      })),
      ...Object.entries(query?.properties ?? {}).map(([name, schema]) => ({
        name,
        in: 'query',
        required: query?.required?.includes(name) ?? false,
        schema,
      })),
    ],
    requestBody: route.body && { content: { 'application/json': { schema: toJsonSchema(route.body) } } },
    responses: {
      ...Object.fromEntries(
        statuses.map((status) => [status, { description: STATUS_CODES[status], content }]),
      ),
      default: {
        description: 'An error',
        content: { 'application/json': { schema: { $ref: `${COMPONENTS}Error` } } },
      },
    },
  };
}

export function toJsonSchema(schema: Schema): z.core.JSONSchema.BaseSchema {
  const { $schema: _, ...jsonSchema } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  return jsonSchema;
}
