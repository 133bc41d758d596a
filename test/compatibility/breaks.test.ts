import { describe, expect, it } from 'vitest';
import { openApiBreaks } from './breaks.ts';
import { readRecord, releases } from './release.ts';

describe('a change to the OpenAPI document', () => {
  function breaksAfter(change) {
    const [before, after] = [1, 2].map(() => readRecord(releases()[0], 'openapi.json'));
    const { paths, components } = after;
    const notify = paths['/api/notifications'].post;
    const body = notify.requestBody.content['application/json'].schema;
    change({
      paths,
      components,
      notify,
      body,
      fields: body.properties,
      search: paths['/api/user/search'].get,
    });
    return openApiBreaks(before, after);
  }
  const set = Object.assign;

  it.each([
    ['GET /api/jobs was removed', ({ paths }) => delete paths['/api/jobs']],
    ['parameters.cursor was removed', ({ search }) => search.parameters.pop()],
    ['parameters.limit is now required', ({ search }) => set(search.parameters[1], { required: true })],
    ['parameters.limit has a new maximum', ({ search }) => set(search.parameters[1].schema, { maximum: 2 })],
    [
      'parameters.limit has another default',
      ({ search }) => set(search.parameters[1].schema, { default: 2 }),
    ],
    ['body.title was removed', ({ fields }) => delete fields.title],
    ['body.title is now required', ({ body }) => body.required.push('title')],
    ['body.priority no longer takes urgent', ({ fields }) => fields.priority.enum.pop()],
    ['body.title must now be number', ({ fields }) => set(fields.title, { type: 'number' })],
    ['body.title must now be one of a list', ({ fields }) => set(fields.title, { enum: ['a'] })],
    ['body.title has a new pattern', ({ fields }) => set(fields.title, { pattern: '^a' })],
    [
      'body.channels(items) has a new minLength',
      ({ fields }) => set(fields.channels.items, { minLength: 9 }),
    ],
    ['no longer reads a body', ({ notify }) => delete notify.requestBody],
    ['no longer allows notify', ({ notify }) => set(notify, { security: [{ token: ['owner'] }] })],
    ['no longer allows loopback', ({ paths }) => paths['/notify'].post.security.pop()],
    ['response 202 was removed', ({ notify }) => delete notify.responses[202]],
    [
      'error.code was removed',
      ({ components }) => delete components.schemas.Error.properties.error.properties.code,
    ],
    [
      'POST /mcp body must now be object',
      ({ paths }) => paths['/mcp'].post.requestBody.content['application/json'].schema.anyOf.pop(),
    ],
  ])('is a break when %s', (problem, change) => {
    expect(breaksAfter(change)).toEqual([expect.stringContaining(problem)]);
  });

  it('is none when it only adds or widens', () => {
    const breaks = breaksAfter(({ paths, notify, body, fields, search }) => {
      paths['/api/new'] = { post: notify };
      notify.security.push({ token: ['agent'] });
      search.parameters.push({ name: 'new', in: 'query', required: false, schema: { type: 'string' } });
      search.parameters[1].schema.maximum++;
      body.required = [];
      fields.priority.enum.push('highest');
      set(fields, { sound: { type: 'string' }, title: { anyOf: [{ type: 'null' }, fields.title] } });
      set(paths['/api/sessions'].post, { requestBody: notify.requestBody, summary: 'Reworded' });
    });

    expect(breaks).toEqual([]);
  });
});
