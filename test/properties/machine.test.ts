import { expect, it, onTestFinished } from 'vitest';
import { launchdService } from '../../cli/service/launchd.ts';
import { systemdService } from '../../cli/service/systemd.ts';
import { birthOf } from '../../daemon/process/processes.ts';
import { forAll, textOf } from '../support/property.ts';

const MARKS = [
  'a',
  'é',
  ' ',
  '=',
  '%',
  '%%',
  '&',
  '&amp;',
  '<',
  '</string>',
  '</dict>',
  '{{home}}',
  '#',
  ';',
];
const plain = textOf(MARKS, 8, 1).map((text) => `/${text}/x`);
const quoted = textOf([...MARKS, '"', "'", '\\', '$', '$$', '$&'], 8, 1).map((text) => `/${text}/x`);

it.each([
  ['launchd', launchdService],
  ['systemd', systemdService],
])('reads back from a %s definition the program and variables that it was given', (_, serviceOf) => {
  forAll([plain, quoted, plain, quoted], (node, entry, home, PATH) => {
    const { define, readDefinition } = serviceOf(home);
    expect(readDefinition(define({ node, entry, home, env: { PATH } }))).toMatchObject({
      node,
      entry,
      env: { PATH },
    });
  });
});

it.runIf(process.platform === 'linux')("reads a process's start from /proc, whatever its name holds", () => {
  const [title, birth] = [process.title, birthOf(process.pid)];
  onTestFinished(() => {
    process.title = title;
  });
  expect(birth).toMatch(/:[1-9]\d*$/);

  forAll([textOf(['a', ' ', ')', ') S 1', '(', '\n'], 5, 1)], (name) => {
    process.title = name;
    expect(birthOf(process.pid)).toBe(birth);
  });
});
