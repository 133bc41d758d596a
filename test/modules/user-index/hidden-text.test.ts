import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { parseDocument } from '../../../modules/user-index/parse/document.ts';
import { toPublishedFile } from '../../../modules/user-index/published-files.ts';
import { markdown } from '../../support/home.ts';

function publish(text, fields = {}) {
  const file = parseDocument('A.md', markdown({ kind: 'collection', publish: 'public', ...fields }, text));
  return toPublishedFile({ ...file.document, path: 'A.md', publish: 'public' }, file);
}

describe('text that a reading view hides', () => {
  it.each([
    ['Hello %%SECRET%% world', 'Hello  world'],
    ['# Title %%SECRET%%', '# Title'],
    ['- **A** %%SECRET%% — B\n%%- SECRET%%\n- C', '- **A**  — B\n- C'],
    ['a\n\n%%\n# SECRET\n\n```\nSECRET\n```\n%%\n\nb\n\n%% SECRET\n\nSECRET', 'a\n\nb'],
    ['a %%SECRET\nSECRET%% b %%SECRET%% c', 'a  b  c'],
    ['[a %%SECRET%%](https://example.com)', '[a ](https://example.com)'],
    ['- SECRET %% private %%\n- a', '- a'],
    ['a\n\n(private) SECRET\n%%SECRET%%\nSECRET', 'a'],
    ['`%%` a %%SECRET%% b', '`%%` a  b'],
    ['```\n%%time\n```\na %%SECRET%%', '```\n%%time\n```\n\na'],
    ['a %% SECRET `%%` SECRET %% b', 'a  b'],
    ['%%\n```\n%%time\n```\nSECRET\n%%', ''],
    ['100%% sure\n\n%%SECRET%%', '100'],
    ['1%% a\n\n%%SECRET%%\n\n2%% b', '1 b'],
    ['- it`s %%SECRET%%\n- it`s', '- it`s \n- it`s'],
    ['\\`a %%SECRET%% `b`', '\\`a  `b`'],
    ['```mermaid\ngraph\n%% SECRET\nA\n```', '```mermaid\ngraph\nA\n```'],
    ['```ad-note\na %%SECRET%%\n```\n%%SECRET%%\n```\nb\n```', '```ad-note\na \n```\n\n```\nb\n```'],
    ['%% <!-- SECRET %% a <!-- %% SECRET --> b', 'a  b'],
    ['a {>>SECRET<<}{--SECRET--}{/* SECRET */}{% comment %}SECRET{% endcomment %}b', 'a b'],
    ['a <?note SECRET ?> b <? c', 'a  b <? c'],
    ['| it`s | %%SECRET%% it`s |', '| it`s |  it`s |'],
    ['#+BEGIN_COMMENT\nSECRET\n#+END_COMMENT\na', 'a'],
    ['<div hidden><div>SECRET</div>SECRET</div><b style="display: none">SECRET</b>a', 'a'],
    [
      '<script>SECRET</script><input type="a" hidden value="SECRET"><i class="hidden">a</i>',
      '<i class="hidden">a</i>',
    ],
    ['[//]: # (SECRET)\n[comment]: <> (SECRET\nSECRET)\na', 'a'],
    ['[a][1]\n\n[1]: https://a.test\n[2]: https://SECRET.test "SECRET"', '[a][1]\n\n[1]: https://a.test'],
    ['a[^1]\n\n(private) b[^2]\n\n[^1]: c\n[^2]: SECRET\nSECRET\n\n    SECRET\n\nd', 'a[^1]\n\n[^1]: c\n\nd'],
    ['- [[SECRET — SECRET|a friend]] and [[Rome]]', '- a friend and [[Rome]]'],
    [
      '[Note]: this is a sentence\n- [Dune]: great, 50% off',
      '[Note]: this is a sentence\n\n- [Dune]: great, 50% off',
    ],
  ])('is in no published field of %j', (text, shown) => {
    const published = publish(text);

    expect(JSON.stringify(published)).not.toMatch(/SECRET/i);
    expect(published.text).toBe(shown);
  });

  it('is dropped from the frontmatter that is published', () => {
    const published = publish('- a', { category: 'taste %%SECRET%%', kind: 'collection <!-- SECRET -->' });

    expect(JSON.stringify(published)).not.toMatch(/SECRET/i);
    expect(published).toMatchObject({ category: 'taste', items: [{ name: 'a' }] });
  });

  it('gets a warning when it never ends', () => {
    expect(parseDocument('A.md', 'a %% b').document.warnings).toEqual([
      expect.stringContaining('%% is never closed'),
    ]);
  });

  it.each(['%%a%% ', '` ', '```a`', '<b ', '<b hidden>', '[a]: ', '[[a|', '\n```ad-a', '{>>'])(
    'is found in one pass when %j repeats',
    (unit) => {
      const read = () => publish(`# Top\n${unit.repeat(200_000 / unit.length)}`).title;
      expect(runInNewContext('read()', { read }, { timeout: 30_000 })).toBe('Top');
    },
  );
});
