import { expect } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { call, fakeAnthropic } from '../../support/fake-anthropic.ts';

export const BOOKS = '# Books\n- **Meditations** — Marcus Aurelius · ★10\n- **Emma** — Austen · ★7\n';

/** A daemon whose model is the strict fake. `settings` are further lines of its [agent] section. */
export async function startAgent(script = [], { settings = '', files = {}, ...options } = {}) {
  const model = await fakeAnthropic(...script);
  const pulse = await startPulse({
    config: model.config + settings,
    files: { 'USER/Books.md': BOOKS, ...files },
    ...options,
  });
  return { model, pulse };
}

/** Lets the gateway's wait before its next attempt pass. */
export async function passRetryWait(pulse, waitMs) {
  await expect.poll(() => pulse.clock.isWaiting(waitMs)).toBe(true);
  await pulse.clock.advance(waitMs);
}

/** Has the model make these calls in one step, and gives their results. */
export async function resultsOf({ model, pulse, conversation }, ...calls) {
  model.script.push(calls);
  await pulse.ask('Go', { conversation });
  return model.results();
}

export const outputOf = async (agent, name, input) => (await resultsOf(agent, call(name, input)))[0].content;

/** Plays a user who gives each approval the same answer. Returns the list that collects them. */
export async function answerAll(pulse, decision) {
  const { ws, send } = await pulse.socket('?types=agent.approval');
  const asked = [];
  ws.on('message', (bytes) => {
    const { type, data } = JSON.parse(bytes);
    if (type !== 'agent.approval') return;
    asked.push(data);
    send('agent.approve', { id: data.id, decision });
  });
  return asked;
}

export async function nextApproval(pulse) {
  const waiting = async () => (await pulse.read('/api/agent/approvals')).approvals;
  await expect.poll(waiting).not.toEqual([]);
  return (await waiting())[0];
}

/** All that the user's side said in a request, tool results included. */
export const sentText = (request) => JSON.stringify(request.messages);

export const systemOf = (request) => request.system.map(({ text }) => text).join('\n');

/** An agent with one conversation, which `send` goes on with. */
export async function startChat(script, options) {
  const agent = await startAgent(script, options);
  const send = (text) => agent.pulse.ask(text, { conversation: 'c' });
  const { ofType } = await agent.pulse.socket();
  return {
    ...agent,
    conversation: 'c',
    send,
    latest: () => sentText(agent.model.requests.at(-1)),
    notices: () => ofType('agent.notice').map(({ message }) => message),
  };
}

/** An agent that may do anything, with one conversation. */
export async function startFree(files, more) {
  const agent = await startAgent([], { settings: 'mode = "bypassPermissions"', files, ...more });
  return {
    ...agent,
    conversation: 'c',
    home: agent.pulse.home,
    command: async (text) => (await agent.pulse.ask(text, { conversation: 'c' })).text,
  };
}

/** Asks a model that fails twice or more. */
export async function askThroughRetries(pulse) {
  const asking = pulse.ask('Hi');
  for (const waitMs of [500, 1000]) await passRetryWait(pulse, waitMs);
  return asking;
}
