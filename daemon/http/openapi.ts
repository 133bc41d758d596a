import type { RouterRoute } from 'hono/types';
import * as z from 'zod/mini';
import type { Schema } from '../validate.ts';
import { VERSION } from '../version.ts';
import { isMiddleware, type Route } from './api.ts';

type Described = Omit<Route, 'method' | 'handle'> & { method: string };

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

const PATH_PARAMETER = /:(\w+)(\{[^}]*\})?/g;

const errorSchema = z.object({ error: z.object({ code: z.string(), message: z.string() }) });

/** The OpenAPI document, made from the same schemas that validate the requests. */
export function describeApi(routes: Route[], plainRoutes: RouterRoute[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of [...routes, ...plainRoutes.flatMap(toDescribed)]) {
    const path = route.path.replace(PATH_PARAMETER, '{$1}');
    // Of two routes with one address, the first answers.
    paths[path] ??= {};
    paths[path][route.method.toLowerCase()] ??= describeRoute(route);
  }

  return {
    openapi: '3.1.0',
    info: { title: 'Pulse', version: VERSION },
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      schemas: { Error: toJsonSchema(errorSchema) },
    },
  };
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

function describeRoute(route: Described): object {
  const query = route.query && toJsonSchema(route.query);
  const byToken = (route.scopes ?? ['owner']).map((scope) => ({ token: [scope] }));

  return {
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
      [route.status ?? 200]: { description: 'Success' },
      default: {
        description: 'An error',
        content: { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } },
      },
    },
  };
}

export function toJsonSchema(schema: Schema): z.core.JSONSchema.BaseSchema {
  const { $schema: _, ...jsonSchema } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  return jsonSchema;
}
