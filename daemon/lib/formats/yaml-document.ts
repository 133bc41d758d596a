import { type Document, parseDocument, Scalar, type SchemaOptions, type ToStringOptions, visit } from 'yaml';
import { messageOf, PulseError } from '../../errors.ts';
import { parseYaml, plainYaml } from './yaml.ts';

/** A YAML file with its comments, to be edited. `parseYaml` must have taken the text: this library has no bounds. */
export function toDocument(text: string, options?: SchemaOptions): Document {
  return parseDocument(plainYaml(text), options);
}

/** Text that `parseYaml` reads as the document's values. */
export function toYamlText(document: Document, options?: ToStringOptions): string {
  visit(document, {
    Pair(_, pair) {
      if (typeof pair.value === 'string') pair.value = new Scalar(pair.value);
    },
    Scalar(_, node) {
      // Left bare, these would be taken for an editor's quotes and spaces.
      if (typeof node.value === 'string' && /^[“‘]|\u00a0/.test(node.value)) node.type = 'QUOTE_DOUBLE';
    },
  });

  const text = document.toString({ lineWidth: 0, doubleQuotedMinMultiLineLength: Infinity, ...options });
  try {
    parseYaml(text);
  } catch (error) {
    throw new PulseError(
      'invalid_request',
      `The file was left alone, because with this change ${messageOf(error)}.`,
    );
  }
  return text;
}
