import * as z from 'zod/mini';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { parseRequest } from '../../daemon/validate.ts';
import { CHECK_NAMES } from './config.ts';
import type { CheckStore } from './store.ts';
import { findUrgent } from './triage.ts';

const checkName = z.enum(CHECK_NAMES);
const headerText = z.string().check(z.maxLength(500));

export function addRoutes(context: ModuleContext, store: CheckStore): void {
  const { api, db, clock } = context;

  api.route({
    id: 'getCheckState',
    method: 'GET',
    path: '/api/checks/:name/state',
    summary: 'What a check has seen',
    handle: ({ param }) => ({ state: store.state(parseRequest(checkName, param('name'))) }),
  });

  api.route({
    id: 'saveCheckState',
    method: 'PUT',
    path: '/api/checks/:name/state',
    summary: "Record what a check has seen. With a report, it counts once that run's output is in the outbox",
    body: z.strictObject({ state: z.looseObject({}), run_id: z.int(), has_report: z.boolean() }),
    handle({ param, body: { state, run_id, has_report } }) {
      const name = parseRequest(checkName, param('name'));
      db.transaction(() => {
        store.setPending(`run:${run_id}`, name, has_report ? { state, nowMs: clock.now() } : null);
        if (!has_report) store.save(name, state);
      });
      return {};
    },
  });

  api.route({
    id: 'triageMail',
    method: 'POST',
    path: '/api/checks/email/triage',
    summary: 'Ask the model which of these mails are urgent',
    body: z.strictObject({
      model: z.string(),
      messages: z
        .array(z.strictObject({ from: headerText, subject: headerText }))
        .check(z.minLength(1), z.maxLength(100)),
    }),
    async handle({ body: { model, messages } }) {
      return { urgent: await findUrgent(context.need('agent'), model, messages) };
    },
  });
}
