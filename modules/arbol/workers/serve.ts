import { type Fields, isFields, MAX_VALUE_LENGTH, toFailure } from '../core/action.ts';
import { digestOfText } from '../core/entries.ts';
import { bindingOf, type Env, type Service } from './platform.ts';

const BUDGET_HEADER = 'x-arbol-budget-usd';

/** Room for a position, which wraps an input. */
const MAX_BODY_LENGTH = 3 * MAX_VALUE_LENGTH;

export interface Call {
  env: Env;
  url: URL;
  text: string;
  budgetUsd: number | undefined;
}

export type Handler = { fetch(request: Request, env: Env): Promise<Response> };

function refuse(status: number, error: string): Response {
  return Response.json({ success: false, error, kind: status === 401 ? 'blocked' : 'error' }, { status });
}

/** `/health` is open. All else needs the token, and nothing answers while none is set. */
export function serve(routes: Record<string, (call: Call) => Promise<object>>): Handler {
  return {
    async fetch(request, env) {
      const url = new URL(request.url);
      if (request.method === 'GET' && url.pathname === '/health') return Response.json({ status: 'ok' });

      // Comparing digests tells nothing by its timing.
      const [given, wanted] = await Promise.all(
        [request.headers.get('authorization') ?? '', `Bearer ${env.AUTH_TOKEN}`].map(digestOfText),
      );
      if (!env.AUTH_TOKEN || given !== wanted)
        return refuse(401, "Send the Worker's AUTH_TOKEN as a bearer token.");

      const route = routes[`${request.method} ${url.pathname}`];
      if (!route)
        return refuse(404, `There is no such route. Routes: ${Object.keys(routes).join(', ') || 'none'}.`);
      if (Number(request.headers.get('content-length')) > MAX_BODY_LENGTH)
        return refuse(413, 'The body is over the 3 MiB limit.');

      const budget = request.headers.get(BUDGET_HEADER);
      try {
        const answer = await route({
          env,
          url,
          text: await request.text(),
          budgetUsd: budget === null ? undefined : Number(budget) || 0,
        });
        return Response.json(answer);
      } catch (error) {
        return refuse(error instanceof SyntaxError ? 400 : 500, toFailure(error).error);
      }
    },
  };
}

export function inputOf({ text }: Call): Fields {
  const input: unknown = JSON.parse(text || '{}');
  if (!isFields(input)) throw new SyntaxError('The body must be a JSON object.');
  return input;
}

/** Calls another Worker through its service binding. */
export async function callWorker<Answer>(
  env: Env,
  name: string,
  path: string,
  body: object,
  budgetUsd: number,
): Promise<Answer> {
  const response = await (env[bindingOf(name)] as Service).fetch(`https://internal${path}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${env.AUTH_TOKEN}`, [BUDGET_HEADER]: String(budgetUsd) },
    body: JSON.stringify(body),
  });
  if (!response.ok)
    throw new Error(`${name} answered ${response.status}: ${(await response.text()).slice(0, 300)}`);
  return (await response.json()) as Answer;
}
