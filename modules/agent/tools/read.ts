import { statSync } from 'node:fs';
import type { DocumentBlockParam, ImageBlockParam } from '@anthropic-ai/sdk/resources/messages';
import * as z from 'zod/mini';
import { formatBytes } from '../../../daemon/limits.ts';
import { truncate } from '../../../daemon/text.ts';
import { decodeText } from '../../../daemon/text-file.ts';
import { integerBetween } from '../../../daemon/validate.ts';
import type { FileChanges } from '../file-changes.ts';
import { bytesAt } from '../file-changes.ts';
import type { Tool } from './tool.ts';
import { defineTool } from './tool.ts';

const DEFAULT_LINES = 2000;
const LINE_LENGTH = 10_000;
const PAGE_LENGTH = 40_000;

/** The API takes 5 MiB of base64. */
const MAX_IMAGE_BYTES = 3.75 * 1024 * 1024;

/** By their first bytes, since the API refuses a picture that is not what it is said to be. */
const IMAGE_TYPES = [
  ['image/png', /^89504e47/],
  ['image/jpeg', /^ffd8ff/],
  ['image/gif', /^47494638/],
  ['image/webp', /^52494646.{8}57454250/],
] as const;

export function readTool(changes: FileChanges): Tool {
  return defineTool({
    name: 'Read',
    description:
      'Reads a text file with line numbers, an image or a PDF. For a long file, offset is the first line and limit the number of lines.',
    input: z.object({
      file_path: z.string(),
      offset: z.optional(integerBetween(0, 10_000_000)),
      limit: z.optional(integerBetween(1, 100_000)),
    }),
    isReadOnly: true,
    actions: ({ file_path }, { places }) => [{ kind: 'read', target: places.resolve(file_path) }],

    async run({ file_path, offset = 1, limit = DEFAULT_LINES }, { session, targets: [target] }) {
      const path = target?.real ?? '';
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory())
        throw new Error('That is a folder. Use Glob to list it.');
      const bytes = bytesAt(path);
      if (!bytes) throw new Error(`There is no file ${file_path}. Use Glob or UserSearch to find its name.`);

      const output = asMedia(bytes) ?? asLines(decodeText(bytes), Math.max(offset, 1), limit);
      changes.noteRead(session.conversationId, path, bytes);
      return output;
    },
  });
}

export function asMedia(bytes: Buffer): (ImageBlockParam | DocumentBlockParam)[] | undefined {
  if (bytes.toString('latin1', 0, 5) === '%PDF-') {
    return [
      {
        type: 'document',
        source: { type: 'base64', media_type: 'application/pdf', data: bytes.toString('base64') },
      },
    ];
  }

  const type = IMAGE_TYPES.find(([, start]) => start.test(bytes.toString('hex', 0, 12)))?.[0];
  if (type && bytes.length > MAX_IMAGE_BYTES)
    throw new Error(`The image is over the ${formatBytes(MAX_IMAGE_BYTES)} limit.`);
  return (
    type && [{ type: 'image', source: { type: 'base64', media_type: type, data: bytes.toString('base64') } }]
  );
}

function asLines(text: string, first: number, limit: number): string {
  if (text === '') return 'The file is empty.';

  const lines = text.replace(/\n$/, '').split('\n');
  if (first > lines.length) throw new Error(`The file has only ${lines.length} lines.`);

  let page = '';
  let number = first;
  for (; number <= lines.length && number < first + limit && page.length < PAGE_LENGTH; number++) {
    const line = lines[number - 1] ?? '';
    page += `${number}\t${truncate(line, LINE_LENGTH)}${line.length > LINE_LENGTH ? ' [line cut]' : ''}\n`;
  }
  return number > lines.length
    ? page
    : `${page}[The file has ${lines.length} lines. Go on with offset ${number}.]`;
}
