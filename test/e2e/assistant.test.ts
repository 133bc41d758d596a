import { describe, expect, it } from 'vitest';
import { failedWith, pulse, pulseJson, runDaemon, spawnPulse } from '../support/command.ts';
import { makeHome } from '../support/home.ts';

const typing = (home, lines, ...args) => spawnPulse(home, args, `${lines.join('\n')}\n`).exited;

describe('the assistant from the command line', () => {
  it('sets, lists and cancels a reminder', async () => {
    const home = makeHome({ config: 'timezone = "Asia/Tokyo"' });
    await runDaemon(home);
    const set = await pulse(home, 'remind', 'every weekday at 8:30 stand up');
    expect(set.stdout).toMatch(/starting \w+ \d+ \w+ \d+ at 08:30 \(Asia\/Tokyo\): stand up/);
    expect(set.stderr).toContain('reach only the log');
    expect(await pulse(home, 'remind', 'yesterday at 9am x')).toMatchObject(failedWith('in the past'));

    const { tasks } = await pulseJson(home, 'assistant', 'tasks');
    expect((await pulse(home, 'assistant', 'tasks', 'cancel', tasks[0].details.id)).stdout).toBe(
      '"stand up" is cancelled.\n',
    );
  });

  it('seeds the starter files when the interview comes before the first start', async () => {
    const home = makeHome({ config: null });
    expect((await typing(home, ['Nova', 'Sam', 'mentor', 'Kind'], 'assistant', 'interview')).code).toBe(0);
    expect(home.has('USER/DA/nova/DA_IDENTITY.yaml')).toBe(true);
    expect(home.has('USER/Telos/Goals.md')).toBe(true);
  });

  it('creates an identity from four answers, refines it from a file, and adds a worker', async () => {
    const home = makeHome({ files: { 'USER/DA_IDENTITY.md': '**Name:** Old\n**Must ask:** Bash\n' } });
    expect(
      (await typing(home, ['Nova', 'Captain', 'mentor', 'Dry: and #kind'], 'assistant', 'interview')).code,
    ).toBe(0);
    const file = 'USER/DA/nova/DA_IDENTITY.yaml';
    home.write(file, `# mine\n${home.read(file)}`);

    const fromFile = (answers, ...more) => {
      home.write('answers.yaml', answers);
      return pulse(home, 'assistant', 'interview', '--answers', home.path('answers.yaml'), ...more);
    };
    expect((await fromFile('warmth: 200')).stderr).toContain('warmth: Give a number from 0 to 100');
    await fromFile('traits: { warmth: 33 }\nanchors: [precision]\ncompanion_name: Pip');
    await fromFile('name: Drone', '--worker');

    expect(await pulseJson(home, 'assistant', 'identity')).toMatchObject({
      core: { name: 'Nova' },
      description: 'Dry: and #kind',
      traits: { warmth: 33, composure: 90 },
      anchors: [{ name: 'precision' }],
      autonomy: { must_ask: ['bash'] },
    });
    expect(home.read(file)).toMatch(/^# mine/);
    expect(home.read('USER/DA/nova/DA_IDENTITY.md')).toContain('Pip');
    expect(home.read('USER/DA/_registry.yaml')).toMatch(/primary: nova.*drone:\n +role: worker/s);
  });

  it('walks the gaps of USER by phase, stops, and goes on', async () => {
    const home = makeHome();
    await pulse(home, 'init');
    const open = async () => (await pulseJson(home, 'interview')).questions;
    const all = await open();
    expect(all[0]).toMatchObject({ phase: 1, path: 'Telos/Mission.md' });
    expect(all.map(({ phase }) => phase)).toEqual(all.map(({ phase }) => phase).sort());

    await typing(home, ['To cost $& less', '/stop'], 'interview');
    expect(home.read('USER/Telos/Mission.md')).toContain('\nTo cost $& less\n');
    expect(await open()).toEqual(all.slice(1));

    await typing(home, ['Emma - Austen', '(private) Diary', ''], 'interview', '--phase', '3');
    expect(home.read('USER/Books.md')).toMatch(
      /-->\n\n- \*\*Emma\*\* — Austen\n- \(private\) \*\*Diary\*\*\n$/,
    );
    await typing(home, Array(40).fill(''), 'interview');
    expect(await open()).toEqual([]);

    home.write('USER/RESUME.md', '# Work\r\n\r\n- **Job:** TBD\r\n');
    await typing(home, ['Baker'], 'interview');
    expect(home.read('USER/RESUME.md')).toMatch(
      /^---\ncategory: identity\n.*publish: false.*\*\*Job:\*\* Baker/s,
    );
    const { problems } = await pulseJson(home, 'user', 'lint');
    expect(problems.filter(({ rule }) => rule !== 'naming')).toEqual([]);
  });
});
