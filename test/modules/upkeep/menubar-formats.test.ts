import { expect, it } from 'vitest';
import { renderPlugin } from '../../../modules/upkeep/commands/menubar-formats.ts';

const MENUBAR = {
  light: 'green',
  label: 'Running',
  reasons: [],
  uptime_seconds: 10_800,
  jobs: [],
  today_usd: 1.234,
  waiting_approvals: 2,
};
const render = (home) => renderPlugin(MENUBAR, 'xbar', { node: '/n', entry: '/e', home, env: {} }, 0);

it('shows the uptime, the spend and the waiting approvals', () => {
  expect(render('/h')).toMatch(
    /^🟢 2\n---\nPulse: Running, up 3 h .*\nSpent today: \$1.23 .*\n2 approvals waiting/,
  );
});

it('quotes a home in its actions and links, and offers no action that it cannot quote', () => {
  expect(render("/R&D it's|x")).toContain(
    `param2="stop" param3="--home" param4="/R&D it's|x" terminal=false`,
  );
  expect(render("/R&D it's|x")).toMatch(/href=file:\/\/\/R&D%20it%27s%7cx\/PULSE.toml$/i);
  expect(render('/say "hi"')).not.toContain('bash=');
});
