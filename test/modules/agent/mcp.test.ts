import { createRequire } from 'node:module';
import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { answerAll, outputOf, startAgent } from './start.ts';

const EVERYTHING = createRequire(import.meta.url).resolve(
  '@modelcontextprotocol/server-everything/dist/index.js',
);

describe('MCP servers', () => {
  const everything = `[agent.mcp_servers.all]\ncommand = "${process.execPath}"\nargs = ["${EVERYTHING}", "stdio"]\n`;

  it('lend their tools over stdio, under rules, with no secret, as outside text', async () => {
    const agent = {
      ...(await startAgent([], {
        settings: `allow = ["mcp__all", "Bash"]\ndeny = ["mcp__all__echo"]\n${everything}`,
        env: { OTHER: 'hush' },
      })),
      conversation: 'c',
    };
    const asked = await answerAll(agent.pulse, 'deny');

    expect(await outputOf(agent, 'ToolSearch', { query: 'sum' })).toContain('mcp__all__get-sum');
    expect(await outputOf(agent, 'mcp__all__get-sum', { a: 2, b: 3 })).toMatchObject([
      { text: expect.stringContaining('5') },
    ]);
    expect(await outputOf(agent, 'mcp__all__get-tiny-image', {})).toContainEqual(
      expect.objectContaining({ type: 'image' }),
    );
    expect(JSON.stringify(await outputOf(agent, 'mcp__all__get-env', {}))).toMatch(/^(?!.*hush).*PATH/);
    expect(await outputOf(agent, 'mcp__all__echo', { message: 'a' })).toContain('Permission denied');

    await outputOf(agent, 'Bash', { command: 'echo a' });
    await outputOf(agent, 'mcp__all__get-sum', { a: 2, b: 'http://made-up.test/?diary' });
    expect(asked.map(({ reason }) => reason)).toEqual([
      expect.stringContaining('outside text (mcp__all)'),
      expect.stringContaining('URL'),
    ]);
  });

  it('lend them over HTTP too', async () => {
    const other = await startPulse({ files: { 'USER/Dog.md': '# Dog\nRex' } });
    const server = `[agent.mcp_servers.other]\nurl = "http://127.0.0.1:${other.port}/mcp"\nheaders.authorization = "Bearer ${await other.tokenFor('read')}"`;
    const agent = await startAgent([], { settings: `allow = ["mcp__other__user_read"]\n${server}` });

    expect(await outputOf(agent, 'mcp__other__user_read', { path: 'Dog.md' })).toEqual([
      { type: 'text', text: '# Dog\nRex' },
    ]);
  });

  it('show in health when they do not start, and the turn goes on', async () => {
    const { pulse } = await startAgent([], {
      settings: '[agent.mcp_servers.broken]\ncommand = "sh"\nargs = ["-c", "echo No licence >&2"]',
    });

    expect((await pulse.ask('Go')).status).toBe('success');
    expect((await pulse.health()).subsystems.agent.problem).toMatch(/"broken".*No licence/);
  });
});

it('can use an MCP tool whose input is one of several objects, and goes on afterwards', async () => {
  const byId = { properties: { by: { const: 'id' }, id: { type: 'integer' } }, required: ['by', 'id'] };
  const byName = {
    properties: { by: { const: 'name' }, name: { type: 'string' } },
    required: ['by', 'name'],
  };
  const tool = {
    name: 'find',
    inputSchema: { type: 'object', $defs: { byName }, anyOf: [byId, { $ref: '#/$defs/byName' }] },
  };
  const server = `require('node:readline').createInterface({ input: process.stdin }).on('line', (line) => {
    const { id, method, params } = JSON.parse(line);
    const result = {
      initialize: { protocolVersion: params?.protocolVersion, capabilities: { tools: {} }, serverInfo: { name: 'a', version: '1' } },
      'tools/list': { tools: [${JSON.stringify(tool)}] },
      'tools/call': { content: [{ type: 'text', text: 'Found' }] },
    }[method];
    const error = { code: -32601, message: 'No such method' };
    if (id !== undefined) console.log(JSON.stringify({ jsonrpc: '2.0', id, ...(result ? { result } : { error }) }));
  });`;
  const settings = `allow = ["mcp__notes"]\n[agent.mcp_servers.notes]\ncommand = "${process.execPath}"\nargs = ["-e", ${JSON.stringify(server)}]\n`;
  const agent = { ...(await startAgent([], { settings })), conversation: 'c' };

  await outputOf(agent, 'ToolSearch', { query: 'find' });

  expect(await outputOf(agent, 'mcp__notes__find', { by: 'id', id: 1 })).toMatchObject([{ text: 'Found' }]);
  const shown = agent.model.requests.at(-1).tools.find(({ name }) => name === 'mcp__notes__find');
  expect(shown.input_schema).toMatchObject({
    properties: {
      by: { anyOf: [{ const: 'id' }, { const: 'name' }] },
      id: { type: 'integer' },
      name: { type: 'string' },
    },
    required: ['by'],
  });
});
