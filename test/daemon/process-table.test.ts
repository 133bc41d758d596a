import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { groupsOfChild, listProcesses } from '../../daemon/process/process-table.ts';
import { signalGroup } from '../../daemon/process/processes.ts';
import { describeWithPackage } from '../support/system-package.ts';

describeWithPackage('with the real ps', { debianPackage: 'procps', program: 'ps' }, () => {
  it('knows a child with no marker by its start time, and the groups of its descendants', async () => {
    const script = 'set -m; sleep 300 & echo $!; wait';
    const child = spawn('bash', ['--norc', '-c', script], {
      detached: true,
      env: { PATH: process.env.PATH },
    });
    const startedAtMs = Date.now();
    const inner = Number(await once(child.stdout, 'data'));
    onTestFinished(() => void [child.pid, inner].map((group) => signalGroup(group, 'SIGKILL')));

    const table = listProcesses();
    expect(groupsOfChild(table, child.pid, startedAtMs)).toEqual([child.pid, inner]);
    expect(groupsOfChild(table, child.pid, startedAtMs - 10_000)).toEqual([]);
  });
});

it.each([
  ['its leader has ended, and a member is left', 51, 2000, [50]],
  ['the members began hours later', 51, 7_200_000, []],
  ['the members are older than the child', 51, -10_000, []],
  ['a stranger has its pid', 50, 10_000, []],
])('when %s', (_, pid, delayMs, groups) => {
  const startedAtMs = Date.now();
  const table = [{ pid, parentId: 1, groupId: 50, startedAtMs: startedAtMs + delayMs }];
  expect(groupsOfChild(table, 50, startedAtMs)).toEqual(groups);
});
