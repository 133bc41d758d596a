import { expect } from 'vitest';
import * as z from 'zod/mini';
import { Api } from '../../daemon/http/api.ts';
import * as host from '../../daemon/http/responses.ts';
import { builtInModules } from '../../modules/index.ts';

// Every answer that a daemon in this process gives, in any test, is held to the schema that OpenAPI shows for it.

const files = await Promise.all(builtInModules.entries.flatMap(({ responses }) => responses?.() ?? []));
const specs = Object.assign({}, ...[host, ...files].map(({ responses }) => responses));
const misfits = [];

/** Parsing drops the fields that a schema does not name. */
function undescribed(sent, parsed, path) {
  if (parsed === undefined) return [`${path} is not in the schema`];
  if (typeof sent !== 'object' || sent === null) return [];
  return Object.entries(sent).flatMap(([key, value]) =>
    undescribed(value, parsed[key], `${path}.${Array.isArray(sent) ? '*' : key}`),
  );
}

async function check(id, answer) {
  const isJson =
    !(answer instanceof Response) || (answer.ok && answer.headers.get('content-type')?.includes('json'));
  if (!isJson) return;

  const sent =
    answer instanceof Response ? await answer.clone().json() : JSON.parse(JSON.stringify(answer ?? {}));
  const { data, error } = z.safeParse(specs[id], sent);
  if (error) misfits.push(`${id}: ${z.prettifyError(error)}`);
  else misfits.push(...undescribed(sent, data, id));
}

const { route } = Api.prototype;
Api.prototype.route = function (given) {
  if (!specs[given.id] || typeof specs[given.id] === 'string') return route.call(this, given);

  const handle = async (request) => {
    const answer = await given.handle(request);
    await check(given.id, answer);
    return answer;
  };
  return route.call(this, { ...given, handle });
};

export function expectAnswersToFit() {
  expect([...new Set(misfits.splice(0))]).toEqual([]);
}
