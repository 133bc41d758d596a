import fc from 'fast-check';
import { expect, it } from 'vitest';
import { splitFrontmatter } from '../../daemon/lib/formats/frontmatter.ts';
import { withField } from '../../dashboard/pages/life/frontmatter.ts';
import { diffLines } from '../../dashboard/parts/line-diff.ts';
import { forAll } from '../support/property.ts';

it('shows a diff whose changes account for every line that came or went', () => {
  const lines = fc.array(fc.constantFrom('a', 'b', 'c', 'd'), { maxLength: 20 });
  forAll([lines, lines], (before, after) => {
    const diff = diffLines(before.join('\n'), after.join('\n'));
    const changed = (kind) => diff.filter(({ change }) => change === kind).map(({ text }) => text);
    expect([...before, ...changed('added')].sort()).toEqual([...after, ...changed('removed')].sort());
  });
});

it('leaves out of a diff the lines that are far from any change', () => {
  const diff = diffLines('1\n2\n3\n4\n5\n6\n7\n8\n9', '1\n2\n3\n4\nfive\n6\n7\n8\n9');
  expect(diff.map(({ text }) => text).join(' ')).toBe('… 3 4 5 five 6 7 …');
});

it.each([
  ['no frontmatter', '# Title\npublish: in the text\n'],
  ['empty frontmatter', '---\n---\n# Title\n'],
  ['the key in capitals', '---\nkind: index\nPublish: daemon # for now\n---\n# Title\n'],
  ['an opening rule', '---\nA motto\n---\n# Title\n'],
])('sets a key in a file with %s and keeps the rest', (_, content) => {
  const [before, after] = [content, withField(content, 'publish', 'false')].map(splitFrontmatter);
  expect(after.fields).toEqual({ ...before.fields, publish: 'false' });
  expect(after.body.trim()).toBe(before.body.trim());
});
