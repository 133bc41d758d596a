import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { startPulse } from '../support/daemon.ts';
import { job } from '../support/home.ts';

describe('the log', () => {
  it('hides secrets from .env, the config and the token file', async () => {
    const command = 'echo "$SERVICE_PASSWORD $ODD_NAME from-the-config $(cat state/token) $CITY"';
    const pulse = await startPulse({
      config: `[notifications.ntfy]\ntoken = "from-the-config"\n${job('leak', { command })}`,
      files: { '.env': 'SERVICE_PASSWORD=with"a\\quote\nODD_NAME=a1b2c3d4e5f6g7h8i9\nCITY=Copenhagen' },
    });

    await pulse.runJob('leak');

    await expect.poll(() => pulse.home.logLines().at(-1).msg).toBe(`${'[redacted] '.repeat(4)}Copenhagen`);
  });

  it('rotates, and keeps five files', async () => {
    const start = ({ log }) => {
      for (let line = 0; line < 40; line++) log.info('x'.repeat(2 ** 20));
    };
    const { home } = await startPulse({ modules: [{ name: 'chatty', start }] });

    expect(readdirSync(home.path('logs')).sort()).toEqual([
      'pulse.log',
      'pulse.log.1',
      'pulse.log.2',
      'pulse.log.3',
      'pulse.log.4',
    ]);
  });
});
