import { join } from 'node:path';
import { isSeq } from 'yaml';
import { replaceFile } from '../../../daemon/lib/files/replace-file.ts';
import { readTextFile } from '../../../daemon/text-file.ts';
import { editYaml, setValue } from '../yaml-edit.ts';
import type { Identity } from './identity.ts';
import { GENERATED_NOTE, renderMarkdown } from './markdown.ts';
import type { Traits } from './traits.ts';

export async function writeTraits({ file }: Identity, traits: Partial<Traits>): Promise<void> {
  await editYaml(file, (document) => {
    // In the flat schema, `traits` is a list of sentences, which must stay.
    const key = isSeq(document.getIn(['personality', 'traits'])) ? 'trait_scores' : 'traits';
    for (const [trait, score] of Object.entries(traits))
      setValue(document, ['personality', key, trait], score);
  });
}

/** Writes the readable page of a YAML identity. A page that someone else wrote is first copied aside. */
export async function writeMarkdown(identity: Identity, today: string): Promise<void> {
  if (identity.source !== 'yaml') return;

  const path = join(identity.folder, 'DA_IDENTITY.md');
  const before = readTextFile(path);
  if (before && !before.includes(GENERATED_NOTE)) {
    let copy = `${path}.bak`;
    while (readTextFile(copy) !== undefined) copy += '.bak';
    await replaceFile(copy, before, undefined);
  }
  await replaceFile(path, renderMarkdown(identity, today), before);
}
