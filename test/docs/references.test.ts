import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { createProgram } from '../../cli/program.ts';
import { examples, PAGES, proseOf, ROOT } from './manual.ts';

const pages = Object.keys(PAGES);

const anchorsOf = (page) =>
  (proseOf(page).match(/(?<=^#+ ).*/gm) ?? []).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

it('has no link that leads nowhere', () => {
  const links = pages.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => ({
      page,
      target: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  const isBroken = ({ target, anchor }) =>
    !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));

  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(isBroken)).toEqual([]);
});

it('lists every page in the README', () => {
  const isMissing = (page) => page !== 'README.md' && !PAGES['README.md'].includes(`(${page})`);
  expect(pages.filter(isMissing)).toEqual([]);
});

it('names only commands and flags that exist', async () => {
  const program = await createProgram();
  const mistakesIn = (line) => {
    const words = line
      .replace(/"[^"]*"/g, 'TEXT')
      .split(/ +/)
      .slice(1);
    const chain = [program];
    for (const word of words) {
      const { commands, registeredArguments } = chain.at(-1);
      const child = commands.find((command) => [command.name(), ...command.aliases()].includes(word));
      if (child) chain.push(child);
      else if (
        commands.length > 0 &&
        registeredArguments.length === 0 &&
        /^[a-z-]+$/.test(word) &&
        word[0] !== '-'
      )
        return [line];
      else break;
    }
    const flags = chain.flatMap(({ options }) => options.flatMap(({ long, short }) => [long, short]));
    return words.some((word) => /^--?[a-z][a-z-]*$/.test(word) && ![...flags, '--help'].includes(word))
      ? [line]
      : [];
  };

  const lines = pages.flatMap((page) => [
    ...(proseOf(page).match(/(?<=`)pulse [^`\n]+/g) ?? []),
    ...examples(page, 'sh').flatMap((code) => code.match(/(?<![\w/.-])pulse [^\n#&>)]+/g) ?? []),
  ]);
  expect(lines.length).toBeGreaterThan(100);
  expect(lines.flatMap(mistakesIn)).toEqual([]);
});
