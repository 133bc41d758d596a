import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PulseError } from '../../daemon/errors.ts';
import { escapeXml } from '../../daemon/lib/formats/xml.ts';
import transcript from '../../modules/arbol/actions/A_EXTRACT_TRANSCRIPT/action.ts';
import { Catalogue } from '../../modules/arbol/catalogue.ts';
import { hiderOf, isPrivate } from '../../modules/arbol/core/credentials.ts';
import { feedEntries, jsonEntries, readerEntries } from '../../modules/arbol/core/entries.ts';
import { executorOf } from '../../modules/arbol/core/execute.ts';
import { makeHome } from '../support/home.ts';
import {
  between,
  forAll,
  forAllAsync,
  listOf,
  oneOf,
  phrase,
  textOf,
  unlessRefused,
  word,
} from '../support/property.ts';

const ADDRESS = 'https://example.com/feed';
const awkward = textOf(['a', ' b', '<', '>', '&', '"', 'é', '&amp;', '12345678901234567890'], 5).map(
  (text) => `x${text}`,
);
const linkOf = (index) => `https://example.com/${index}`;
const itemsOf = (entries) => entries.map(({ item }) => item);

describe('a source', () => {
  const FORMATS = {
    rss: (items) =>
      `<rss version="2.0"><channel><title>A</title>${items.map(({ title, url, content }) => `<item><title>${escapeXml(title)}</title><link>${url}</link><description>${escapeXml(escapeXml(content))}</description></item>`).join('')}</channel></rss>`,
    atom: (items) =>
      `<feed xmlns="http://www.w3.org/2005/Atom"><title>A</title>${items.map(({ title, url, content }) => `<entry><id>${url}</id><title>${escapeXml(title)}</title><link href="${url}"/><content type="text">${escapeXml(content)}</content></entry>`).join('')}</feed>`,
    json: (items) =>
      JSON.stringify({
        version: 'https://jsonfeed.org/version/1.1',
        title: 'A',
        items: items.map(({ title, url, content }) => ({ id: url, title, url, content_text: content })),
      }),
  };

  it('gives the same items in each format, with keys that do not depend on their order', async () => {
    await forAllAsync(
      [listOf(fc.tuple(phrase, awkward), 3, 1), oneOf(...Object.keys(FORMATS))],
      async (pairs, format) => {
        const items = pairs.map(([title, content], index) => ({ title, content, url: linkOf(index) }));
        const entries = await feedEntries(FORMATS[format](items), ADDRESS);
        const reversed = await feedEntries(FORMATS[format](items.toReversed()), ADDRESS);

        expect(itemsOf(entries)).toMatchObject(items);
        expect(reversed.toReversed()).toEqual(entries);
        expect(new Set(entries.map(({ key }) => key)).size).toBe(items.length);
      },
      { share: 0.5 },
    );
  });

  it("maps an API's list by its paths, and keeps large ids apart", async () => {
    await forAllAsync(
      [listOf(word, 3, 1), fc.bigInt({ min: 0n, max: 10n ** 20n }), awkward],
      async (path, id, text) => {
        const list = `[${[id, id + 1n].map((number) => `{"own": {"id": ${number}}, "text": ${JSON.stringify(text)}}`)}]`;
        const json = path.reduceRight((inner, name) => `{"${name}": ${inner}}`, list);
        const entries = await jsonEntries(json, { items: path.join('.'), idField: 'own.id' }, ADDRESS);

        expect(itemsOf(entries).map(({ own, text }) => [BigInt(own.id), text])).toEqual([
          [id, text],
          [id + 1n, text],
        ]);
        expect(entries[0].key).not.toBe(entries[1].key);
      },
    );
  });

  it("takes a reader service's linked headings as items", async () => {
    await forAllAsync([listOf(fc.tuple(awkward, phrase), 3, 1)], async (pairs) => {
      const items = pairs.map(([title, content], index) => ({ title, content, url: linkOf(index) }));
      const text = items.map(({ title, url, content }) => `### [${title}](${url})\n\n${content}\n`).join('');
      expect(itemsOf(await readerEntries(`# Feed\n${text}`))).toEqual(items);
    });
  });

  it('keeps the secret in its address out of its items', async () => {
    const form = oneOf('https://me:@@example.com/', `${ADDRESS}?token=@`, `${ADDRESS}?a=1&api_key=@&b=2`);
    await forAllAsync(
      [textOf([...'aZ9-_.'], 20, 8), form, phrase],
      async (tail, written, text) => {
        const secret = `S${tail}`;
        const address = written.replace('@', secret);
        const items = [{ title: secret, url: `${linkOf(0)}?from=${secret}`, content: `${text} ${address}` }];

        expect(isPrivate(address)).toBe(true);
        expect(
          JSON.stringify(await feedEntries(FORMATS.json(items), address, address, hiderOf(address, {}, {}))),
        ).not.toContain(secret);
      },
      { share: 0.5 },
    );
  });
});

describe('an action', () => {
  it('takes exactly the input that its short manifest describes', async () => {
    const SAMPLES = { string: 'a', number: 1.5, boolean: false, array: [], object: {} };
    const types = Object.keys(SAMPLES);
    await forAllAsync(
      [oneOf(...types, 'any'), fc.boolean(), oneOf(...types, 'missing')],
      async (type, required, given) => {
        const execute = executorOf(
          { input: { field: { type, required } }, output: {}, requires: [] },
          { execute: (input) => input },
        );
        const { success } = await execute({ field: SAMPLES[given] }, { capabilities: {} });
        expect(success).toBe(given === 'missing' ? !required : type === 'any' || type === given);
      },
    );
  });

  it('gives each line of rolling subtitles once', async () => {
    await forAllAsync(
      [fc.uniqueArray(awkward, { minLength: 1, maxLength: 5 }), oneOf('\n', '\r\n')],
      async (lines, lineEnd) => {
        const cues = lines.map(
          (line, index) =>
            `00:0${index}.000 --> 00:09.000 align:start\n${escapeXml(lines[index - 1] ?? ' ')}\n<c>${escapeXml(line)}</c><00:01.000>`,
        );
        const stdout = `id "Title"\n${`WEBVTT\n\n${cues.join('\n\n')}`.replaceAll('\n', lineEnd)}`;
        const capabilities = { fetch: async () => {}, shell: async () => ({ stdout, code: 0 }) };
        expect((await transcript.execute({ url: ADDRESS }, { capabilities })).content).toBe(lines.join(' '));
      },
    );
  });
});

describe('a pipeline', () => {
  it('has the steps of its table, whichever column and marks they are in', () => {
    const home = makeHome();
    const catalogue = new Catalogue(home.path('USER'));
    const step = fc.tuple(oneOf('A_NOTIFY', 'A_SUMMARIZE'), oneOf('@', '`@`', '**@**', '[@](../a_(b).md)'));
    forAll(
      [listOf(step, 4, 1), between(0, 2), phrase],
      (steps, column, text) => {
        const row = (cell, other) => `| ${[other, other].toSpliced(column, 0, cell).join(' | ')} |\n`;
        const rows = steps.map(([name, form]) => row(form.replace('@', name), text));
        home.write(
          'USER/PIPELINES/Mine/PIPELINE.md',
          `${text}\n\n${row('Action', 'Note')}|-|-|-|\n${rows.join('')}\n${row('A_OTHER', '')}`,
        );
        expect(catalogue.pipeline('Mine').actions).toEqual(steps.map(([name]) => name));
      },
      { share: 0.3 },
    );
  });

  it('in any YAML is refused with our own error, or has actions that exist', () => {
    const home = makeHome();
    const catalogue = new Catalogue(home.path('USER'));
    forAll(
      [textOf(['\n- ', 'A_NOTIFY', '\n- A_NOTIFY', '../', '[', ']', '&a ', '*a', ': ', '"', '\n'], 5)],
      (mess) => {
        home.write('USER/PIPELINES/P.yaml', `actions: ${mess}`);
        const { actions = ['A_NOTIFY'] } = unlessRefused(PulseError, () => catalogue.pipeline('P')) ?? {};
        expect(new Set(actions)).toEqual(new Set(['A_NOTIFY']));
      },
      { share: 0.5 },
    );
  });
});
