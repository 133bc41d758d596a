import { expect, it } from 'vitest';
import { describeInBrowser } from '../support/browser.ts';
import { spawnPulse } from '../support/command.ts';
import { startPulse } from '../support/daemon.ts';
import { call, fakeAnthropic, gate, say } from '../support/fake-anthropic.ts';
import { freePort } from '../support/free-port.ts';
import { job, makeHome } from '../support/home.ts';
import { HOSTILE, startLife } from '../support/made-up-life.ts';

async function startChat(script, settings = '') {
  const model = await fakeAnthropic(...script);
  return startLife({ config: model.config + settings });
}

async function sendMessage(page, text) {
  await page.getByLabel('Message').fill(text);
  await page.keyboard.press('Enter');
}

describeInBrowser('the dashboard', (visit) => {
  it('signs in once by the link that `npm start` prints, and heals after the daemon is killed', async () => {
    const port = await freePort();
    const home = makeHome({ env: { npm_lifecycle_event: 'start' } });
    const first = spawnPulse(home, ['run', '--port', String(port)]);
    await expect.poll(() => first.stdout).toMatch(/\/sign-in\//);
    const [link] = /\/sign-in\/\S+/.exec(first.stdout);

    const page = await visit({ port }, '/', { isSignedIn: false, mayLog: /401|ERR_CONNECTION|WebSocket/ });
    await page.shows('pulse open');
    await page.expectAccessible();
    await page.goto(link);
    await page.shows('All is quiet');

    await first.kill('SIGKILL');
    await page.shows('connection to Pulse is lost');
    home.write('PULSE.toml', job('added-meanwhile', { command: 'true' }));
    spawnPulse(home, ['run', '--port', String(port)]);
    await page.shows('added-meanwhile');
    await page.stopsShowing('is lost');

    await page.context().clearCookies();
    await page.goto(link);
    await page.shows('already used');
  });

  it('shows on Today what needs me as it happens, and lets me clear it', async () => {
    const pulse = await startLife({ config: job('backup', { command: 'echo no disk >&2; exit 3' }) });
    const page = await visit(pulse, '/');
    await page.shows(/1 thing needs you.*Beliefs.*review due.*Coming up.*backup.*\$0\.00 of \$5\.00.*cron/s);

    await pulse.runJob('backup');
    await pulse.post('/api/notifications', {
      message: 'Take the pills',
      priority: 'urgent',
      channels: ['log'],
    });
    await page.shows(/Take the pills.*backup failing/s);
    await page.expectAccessible();

    await page.getByRole('listitem').filter({ hasText: 'Take the pills' }).getByRole('button').click();
    await page.button('Reset backup').click();
    await page.stopsShowing(/Take the pills|backup failing/);

    await page.link('Beliefs').click();
    await page.button('Mark as reviewed').click();
    await page.stopsShowing('review due');
    expect(pulse.home.read('USER/Beliefs.md')).toMatch(
      /^---\ncategory: mind\n.*last_updated: \d{4}-\d\d-\d\d\n---\n\n# Beliefs/s,
    );
  });

  it('runs and pauses a job, and shows its skips, durations and output as text', async () => {
    const pulse = await startPulse({
      config: job('report', { command: 'cat out.txt', schedule: '*/5 * * * *' }),
      files: { 'out.txt': HOSTILE },
    });
    const page = await visit(pulse, '/jobs');
    await page.button('Run report').click();
    await page.getByRole('img', { name: 'Runs of report: 1 ok' }).waitFor();
    await pulse.runJob('report');

    await page.button('Pause report').click();
    await page.button('Resume report').waitFor();
    await pulse.clock.advance(5 * 60_000);
    await page.button('Resume report').click();
    await page.getByRole('img', { name: 'Runs of report: 2 ok, 1 skipped' }).waitFor();
    await page.expectAccessible();

    await page.link('report').click();
    await page.shows(/skipped\s+.*paused/);
    await page.locator('summary').last().click();
    await page.shows(HOSTILE);
    expect(await page.locator('.columns span').count()).toBe(2);
    await page.expectAccessible();
  });

  it('streams Markdown in Chat, loads no image, and shows the cost there and on Spend', async () => {
    const held = gate();
    const reply = `**Meditations** is first. ![chart](http://127.0.0.1:9/leak.png) ${HOSTILE}`;
    const pulse = await startChat([{ content: [say(reply)], until: held, usage: { input_tokens: 20_000 } }]);
    const page = await visit(pulse, '/chat');
    await sendMessage(page, 'Which book is best?');

    await page.locator('.prose strong', { hasText: 'Meditations' }).waitFor();
    await page.shows('Working…');
    held.open();
    await page.stopsShowing('Working…');
    await page.shows(/Image not loaded: chart.*Context: 20,0\d\d of 120,000/s);
    await page.shows(HOSTILE);
    expect(await page.locator('main img, main script, main a[href^="javascript"]').count()).toBe(0);
    expect(await page.locator('.prose').count()).toBe(1);

    await sendMessage(page, '/context');
    await page.shows('Compaction begins at');

    const cost = `$${(await pulse.read('/api/spend')).today_usd.toFixed(2)}`;
    expect(cost).not.toBe('$0.00');
    await page.shows(cost);
    await page.link('Spend').click();
    await page.button('7 days').click();
    await page.shows(`${cost} in 7 days`);
    await page.shows(/By source\s+owner.*By model\s+claude-sonnet/s);
    await page.expectAccessible();
  });

  it('approves an edit, shows its diff and the subagents, undoes it, and removes the saved rule', async () => {
    const edit = { file_path: '../USER/Books.md', old_string: '★6', new_string: '★8' };
    const pulse = await startChat(
      [
        [call('Read', { file_path: edit.file_path })],
        [call('Edit', edit)],
        [call('Agent', { description: 'Check the ratings', prompt: 'Check them.' })],
        [call('Bash', { command: 'rm notes' })],
        [say('Checked.')],
        [say('Walden now has eight stars.')],
      ],
      'deny = ["Bash(rm *)"]\n',
    );
    const before = pulse.home.read('USER/Books.md');
    const page = await visit(pulse, '/chat');
    await sendMessage(page, 'Give Walden eight stars');

    await page.shows('Allow Edit?');
    await page.expectAccessible();
    await page.button('Always allow').click();
    await page.shows(/Walden now has eight stars.*Subagents\s+Check the ratings success/s);
    expect(await page.locator('.diff ins').innerText()).toBe('- **Walden** — Thoreau · ★8 · better in parts');
    await page.expectAccessible();

    await page.button(/^Undo/).click();
    await page.stopsShowing('1 change to files');
    expect(pulse.home.read('USER/Books.md')).toBe(before);

    await page.link('Activity').click();
    await page.shows(/Agents\s+general-purpose success.*Tool failures\s+Bash denied/s);
    await page.button('Files').click();
    await page.shows(/user\.file\.updated\s+Books\.md/);
    await page.stopsShowing('agent.tool');
    await page.expectAccessible();

    await page.link('Security').click();
    await page.shows(/Bash\(rm \*\).*Recent denials\s+Bash rm notes/s);
    await page.expectAccessible();
    await page.button(/^Remove Edit/).click();
    await page.shows('its rule is listed here');
    expect((await pulse.read('/api/agent/permissions')).saved).toEqual([]);
  });

  it('starts an interview, and keeps the message when there is no model', async () => {
    const pulse = await startLife();
    const page = await visit(pulse, '/interview', { mayLog: /503/ });
    await page.link('Interview me about WritingStyle.md').click();
    await page.shows('No model is set up');
    await page.button('Send').click();
    await page.locator('.toast.bad').waitFor();

    await page.reload();
    expect(await page.getByLabel('Message').inputValue()).toContain('USER/WritingStyle.md');
    expect((await pulse.read('/api/agent/conversations')).conversations).toEqual([]);
  });

  it('sends, snoozes and acknowledges a notification, and makes and revokes a token', async () => {
    const pulse = await startPulse();
    const page = await visit(pulse, '/notifications');
    await sendMessage(page, HOSTILE);
    await page.button('Snooze 1 h').click();
    await page.shows('comes again');
    await page.shows(HOSTILE);
    await page.expectAccessible();
    await page.button('Acknowledge').click();
    await page.shows('Acknowledged');

    await page.link('Security').click();
    await page.getByLabel('Name of the token').fill('doorbell');
    await page.button('Create').click();
    const token = await page.locator('.card pre').innerText();
    const notify = async () =>
      (await pulse.post('/api/notifications', { message: 'Ring' }, { token })).status;
    expect(await notify()).toBe(202);
    await page.button('Revoke doorbell').click();
    await expect.poll(notify).toBe(401);
  });

  it("shows the assistant's diary and opinions, sets a trait, and adds and cancels a task", async () => {
    const pulse = await startLife();
    const page = await visit(pulse, '/assistant');
    await page.shows(/Wren.*Chapter three found its ending.*One nudge works better.*80% sure/s);

    await page.getByRole('slider', { name: 'Warmth' }).press('ArrowRight');
    await expect.poll(async () => (await pulse.read('/assistant/personality')).traits.warmth).toBe(71);

    await page.getByLabel('New reminder').fill('Tomorrow at 9, call the dentist');
    await page.button('Remind me').click();
    await page.shows(/call the dentist\s+Next: 2 Jun, 0?9:00/i);
    await page.expectAccessible();
    await page.link('Today').click();
    await page.shows(/Coming up.*call the dentist/s);
    await page.link('Assistant').click();
    await page.button(/^Cancel/).click();
    await page.shows('Nothing is planned');
  });

  it("answers the agent's question in a turn that a skill began, and stops a reply", async () => {
    const questions = [{ question: 'Which day?', options: [{ label: 'Friday' }, { label: 'Sunday' }] }];
    const pulse = await startChat([
      [call('AskUserQuestion', { questions })],
      { content: [say('Planning')], until: gate() },
    ]);
    pulse.home.write('skills/plan-run/SKILL.md', 'Plan a run.');
    const page = await visit(pulse, '/chat');
    await sendMessage(page, '/plan-run');

    await page.button('Sunday').click();
    await page.shows('Planning');
    await page.button('Stop').click();
    await page.shows('interrupted');
    await page.locator('.tool summary').click();
    await page.shows('The user answered: Sunday');
  });

  it('searches everything from the keyboard', async () => {
    const pulse = await startChat(
      [[say('The canal path is flat.')]],
      job('canal-level', { command: 'true' }),
    );
    await pulse.ask('Where shall I run?');
    await pulse.post('/api/notifications', { message: 'The canal is closed' });
    pulse.home.write('DOCUMENTATION/Locks.md', '# Locks\nOn the canal.');
    const page = await visit(pulse, '/');
    await page.shows('Today');

    await page.keyboard.press('/');
    await page.getByRole('combobox').waitFor();
    await page.keyboard.type('canal');
    await page.shows(
      /JOB\s+canal-level\s+LIFE\s+Fitness.*WIKI\s+Locks.*CHAT\s+Where shall I run\?\s+MESSAGE\s+The canal is closed/s,
    );
    await page.expectAccessible();
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    await page.shows('Ten minutes after each run');
  });

  it('says what to do next on every empty page, and fits a phone in the dark', async () => {
    const pulse = await startPulse({ files: { 'USER/.keep': '' } });
    const page = await visit(pulse, '/', { viewport: { width: 360, height: 740 } });
    await page.button('Theme: auto').click();
    await page.button('Theme: light').click();
    await page.reload();
    await page.button('Theme: dark').waitFor();

    for (const path of '/ /jobs /chat /life /life/c/taste /goals /interview /publishing /finances /assistant /notifications /spend /wiki /activity /security'.split(
      ' ',
    )) {
      await page.turnTo(path);
      await page.locator('.empty').first().waitFor();
      expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(360);
      await page.expectAccessible();
    }
  });

  it('loads under 100 KB of compressed script for the first page', async () => {
    const page = await visit(await startLife(), '/');
    await page.shows('Needs you');
    const sizes = await page.evaluate(() =>
      performance
        .getEntriesByType('resource')
        .filter(({ name }) => name.endsWith('.js'))
        .map(({ encodedBodySize }) => encodedBodySize),
    );

    expect(Math.min(...sizes)).toBeGreaterThan(0);
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(100_000);
  });
});
