import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { fakeAnthropic, say } from '../../support/fake-anthropic.ts';
import { job } from '../../support/home.ts';

describe('/metrics', () => {
  it('counts runs and spend, with names as text and no sample twice', async () => {
    const model = await fakeAnthropic({ content: [say('Hello')] });
    const odd = job('a "b"\\\nc', { command: ':' });
    const pulse = await startPulse({
      config: model.config + job('broken', { command: 'exit 1' }) + odd + odd,
    });
    await pulse.runJob('broken');
    await pulse.runJob('broken');
    const { cost_usd } = await pulse.ask('Hi');

    const { text, headers } = await pulse.get('/metrics', { token: await pulse.tokenFor('read') });

    expect(headers['content-type']).toBe('text/plain; version=0.0.4; charset=utf-8');
    const samples = text.split('\n').filter((line) => line && !line.startsWith('#'));
    expect(samples).toEqual(
      expect.arrayContaining([
        'pulse_healthy 1',
        'pulse_job_runs_total{name="broken",status="error"} 2',
        'pulse_job_consecutive_failures{name="broken"} 2',
        'pulse_job_status{name="a \\"b\\"\\\\\\nc",status="ok"} 1',
        `pulse_spend_today_usd ${cost_usd}`,
      ]),
    );
    const series = samples.map((line) => /^(\w+(?:\{.*\})?) [\d.e-]+$/.exec(line)[1]);
    expect([cost_usd > 0, new Set(series).size]).toEqual([true, samples.length]);
  });
});
