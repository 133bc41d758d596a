import { expect, it } from 'vitest';
import { isQuiet } from '../../../modules/cron/quiet.ts';

const verdicts = (output) => [isQuiet(output, { isFromModel: true }), isQuiet(output)];

it.each([
  '',
  'NO_ACTION.',
  '**NO_ACTION**',
  '`NO_ACTION`',
  '"NO_URGENT"',
  '```text\nNO_EVENTS\n```',
  '<answer>NO_ACTION</answer>',
  'NO\\_ACTION',
  'no_action',
  'HEARTBEAT_OK ✅',
  'NO_ACTION\nNO_EVENTS',
  'Nothing needs your attention today. NO_ACTION',
  'Nothing to report: **NO_ACTION**',
  'There is no new mail, so NO_ACTION.',
  'NO_ACTION — nothing is due.',
  'Status: NO_ACTION',
  '**Final answer:** `NO_ACTION`',
  'I checked your calendar but found nothing. NO_ACTION',
  'NO_ACTION\n\n(All clear.)',
])('%j is quiet', (output) => {
  expect(verdicts(output)).toEqual([true, true]);
});

it.each([
  'I read your goals and your calendar.\n\nNO_ACTION',
  'NO_ACTION needed.',
  'Rien à signaler. NO_ACTION',
  'Three mails came, but none of them is urgent. NO_ACTION',
  'Your calendar is empty — NO_ACTION',
  'Your calendar is empty.\n\nResult: NO_ACTION',
  '一切正常。NO_ACTION',
  'Shop is down: HTTP 503.\nNO_ACTION',
])("%j is quiet from a model, but a script's report", (output) => {
  expect(verdicts(output)).toEqual([true, false]);
});

it.each([
  'The backup failed, and its script printed NO_ACTION',
  'The disk is full. The last status was NO_ACTION.',
  'NO_ACTION was the answer to 3 of 5 tickets, and two need you.',
  'NO_ACTION is wrong here: the disk is full.',
  'NO_ACTION: your passport expires tomorrow',
  'Nothing in the mail, but your passport expires tomorrow. NO_ACTION',
  'Due today:\n- Pay the rent\n- Call the dentist\n\nNO_ACTION',
  `${'The survey came in with many replies. '.repeat(12)}NO_ACTION`,
  'The backup ran, but nothing was copied. NO_ACTION',
  'Mail came, but nothing urgent. Your passport expires tomorrow. NO_ACTION',
  'The backup failed with this status: NO_ACTION',
  'NO_ACTIONS_LEFT',
  'No action',
  '...',
])('%j is sent', (output) => {
  expect(verdicts(output)).toEqual([false, false]);
});
