import { type Document, isMap, isScalar } from 'yaml';
import { findKey } from '../../daemon/config/conform.ts';
import { replaceFile } from '../../daemon/lib/files/replace-file.ts';
import { toDocument, toYamlText } from '../../daemon/lib/formats/yaml-document.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import { readYaml } from './data-files.ts';

/** Changes a YAML file, and keeps its comments and the keys that Pulse does not know. A broken one is left alone. */
export async function editYaml(path: string, change: (document: Document) => void): Promise<void> {
  const before = readTextFile(path);
  readYaml(path);

  const document = toDocument(before ?? '');
  change(document);
  await replaceFile(path, toYamlText(document, { flowCollectionPadding: false }), before);
}

/** Sets a value under keys as the file spells them, and makes the tables that are missing on the way. */
export function setValue(document: Document, keys: string[], value: unknown): void {
  if (!isMap(document.contents)) document.contents = document.createNode({});

  const path: string[] = [];
  for (const [index, key] of keys.entries()) {
    const table = document.getIn(path, true);
    const written = isMap(table) ? table.items.map((pair) => String(pair.key)) : [];
    path.push(findKey(key, written) ?? key);

    const node = document.getIn(path, true);
    if (index < keys.length - 1) {
      if (!isMap(node)) document.setIn(path, document.createNode({}));
    } else if (isScalar(node) && typeof value !== 'object') {
      // The node holds the comment on its line.
      node.value = value;
      if (typeof value !== 'string') node.type = 'PLAIN';
    } else {
      document.setIn(path, document.createNode(value));
    }
  }
}
