import { describe, expect, it } from 'vitest';
import { lintTree } from '../../../modules/user-index/lint.ts';
import { makeHome, markdown } from '../../support/home.ts';
import { FULL } from './fields.ts';

describe('lint', () => {
  it('reports each breach of the schema, and nothing in a file that keeps to it', () => {
    const good = markdown(FULL);
    const home = makeHome({
      files: {
        'USER/Good.md': markdown({ ...FULL, category: 'travel', kind: 'map' }),
        'USER/B12.md': good,
        'USER/Bare.md': 'Text',
        'USER/Broken.md': '---\nkind: a',
        'USER/Mixed.md': markdown({ ...FULL, kind: 'collection, narrative' }),
        'USER/Yes.md': markdown({ ...FULL, publish: 'yes' }),
        'USER/WRITING_STYLE.md': good,
        'USER/LabsJan2026.md': good,
        'USER/Preferences/Food.md': good,
        'USER/Work/README.md': good,
        'USER/Work/Labs/2026-01.md': good,
        'USER/Work/A/B/Deep.md': good,
        'USER/Travel/Rome.md': good,
      },
    });

    expect(lintTree(home.path('USER')).problems.map(({ path, message }) => `${path}: ${message}`)).toEqual(
      [
        /^Bare.md: There is no frontmatter/,
        /^Broken.md: .*never closed/,
        /^LabsJan2026.md: A dated file/,
        /^Mixed.md: A file has one kind/,
        /^Preferences\/: /,
        /^Travel\/: .*README/,
        /^WRITING_STYLE.md: .*"WritingStyle"/,
        /^Work\/A\/B\/Deep.md: .*nested/,
        /^Work\/README.md: .*kind: index/,
        /^Yes.md: .*stays private/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });
});
