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
