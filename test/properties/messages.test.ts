import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { plain } from '../../daemon/lib/command/terminal.ts';
import { escapeXml, unescapeXml } from '../../daemon/lib/formats/xml.ts';
import { splitText } from '../../daemon/lib/text/split-text.ts';
import { findUrgent } from '../../modules/checks/triage.ts';
import { readAttributedBody } from '../../modules/imessage/attributed-body.ts';
import { normalHandle } from '../../modules/imessage/handles.ts';
import { toPlainText, toTelegramParts } from '../../modules/telegram/html.ts';
import { takeEmotion, toUtterance } from '../../modules/voice/utterance.ts';
import { claimBody, readClaims } from '../../modules/worker/claims.ts';
import { archived } from '../modules/imessage/archived.ts';
import { anyText, between, forAll, forAllAsync, listOf, oneOf, phrase, textOf } from '../support/property.ts';

const withoutSpace = (text) => text.replace(/\s/g, '');

describe('splitting', () => {
  it('gives whole parts within the limit, none blank, and loses only white space unless it says so', () => {
    const text = listOf(fc.oneof(anyText, oneOf(' '.repeat(70), '\n', '👩‍👩‍👧‍👦')), 20).map((parts) =>
      parts.join(''),
    );
    forAll([text, between(30, 100)], (whole, size) => {
      const limit = { size, measure: (part) => Buffer.byteLength(part) };
      const { parts, isCut } = splitText(whole, limit, '[cut]');
      const sent = withoutSpace(parts.join('')).replace(/\[cut\]$/, '');

      expect(
        parts.filter((part) => !part.isWellFormed() || !part.trim() || limit.measure(part) > size),
      ).toEqual([]);
      expect(sent).toBe(withoutSpace(whole).slice(0, isCut ? sent.length : undefined));
      expect(parts.length).toBeLessThanOrEqual(10);
    });
  });
});

describe("Telegram's formatting", () => {
  const MARKS = [
    '*',
    '**',
    '_',
    '__',
    '`',
    '~~',
    '\n',
    '\n```\n',
    ' ',
    '<b>',
    '&amp;',
    '\\',
    'word',
    'é',
    '😀',
  ];

  it('loses no word, and gives parts that are short enough, with sound tags', () => {
    forAll([textOf([...MARKS, 'long '.repeat(500)], 30)], (mess) => {
      const source = `start ${mess}`;
      // The name of a code block's language is not shown.
      fc.pre(!/``` ?[\w ]*(word|long)[\w ]*$/m.test(source));
      const { parts, isCut } = toTelegramParts(source, { cutNote: '' });
      if (!isCut)
        expect(parts.map(toPlainText).join('').replace(/\P{L}/gu, '')).toBe(source.replace(/\P{L}/gu, ''));

      for (const part of parts) {
        let rest = part;
        for (let depth = 0; depth < 4; depth++)
          rest = rest.replace(/<(b|i|s|code|pre)>([^<>]+)<\/\1>/g, '$2');
        expect(rest).not.toMatch(/[<>]|&(?!(lt|gt|amp);)/);
        expect(toPlainText(part)).toSatisfy(
          (text) => text.length <= 4096 && text.trim() !== '' && text.isWellFormed(),
        );
      }
    });
  });

  it('shows the text of a code block as it is', () => {
    forAll([textOf(MARKS.filter((mark) => !mark.includes('`')))], (code) => {
      const { parts } = toTelegramParts(`\`\`\`\nx${code}\n\`\`\``, { cutNote: '' });
      expect(parts.map(toPlainText)).toEqual([`x${code}\n`]);
    });
  });
});

describe('iMessage', () => {
  const text = fc
    .tuple(fc.oneof(anyText, oneOf('NSString', '\x01+')), oneOf(1, 10, 2000))
    .map(([part, count]) => part.repeat(count));

  it('gives the whole text of an attributed body, or nothing if that is cut short', () => {
    forAll([text, between(0, 200)], (written, lost) => {
      const body = archived(written);
      expect(readAttributedBody(body)).toBe(written);
      expect([written, undefined]).toContain(
        readAttributedBody(body.subarray(0, Math.max(0, body.length - lost))),
      );
    });
  });

  it('has one spelling for a number, which is not that of another country', () => {
    const form = oneOf('+49@', '0049 @', '0@', '+49 (0) @', 'tel:+49-@', '\u202a+49 @\u202c');
    forAll([between(100_000_000, 999_999_999), form, oneOf('', ' ', '-', '‑')], (number, written, gap) => {
      const digits = String(number).replace(/\d{3}(?=\d)/g, `$&${gap}`);
      expect(normalHandle(written.replace('@', digits), '49')).toBe(`+49${number}`);
      expect(normalHandle(`+43 ${digits}`, '49')).toBe(`+43${number}`);
    });
  });
});

describe('speech', () => {
  it('is the words without their marks', () => {
    const marked = fc.tuple(
      phrase,
      oneOf('@', '**@**', '_@_', '`@`', '~~@~~', '[@](https://example.com)', '[🎉 excited] @'),
    );
    forAll([listOf(marked, 5, 1)], (parts) => {
      const message = parts.map(([words, form]) => form.replace('@', words)).join(' ');
      const { text } = toUtterance(message, {}, { voices: [], pronunciations: new Map() }, 'voice');
      expect(text).toBe(parts.map(([words]) => words).join(' '));
      expect(takeEmotion(message).emotion).toBe(message.includes('🎉') ? 'excited' : undefined);
    });
  });
});

describe('text from others', () => {
  it("makes mail urgent only by the last list in the model's answer, and only mail that was asked about", async () => {
    await forAllAsync(
      [listOf(between(0, 6), 4), oneOf('@', 'Not [9].\n```json\n@\n```'), oneOf(Number, String)],
      async (numbers, form, write) => {
        const agent = {
          complete: async () => ({
            status: 'success',
            text: form.replace('@', JSON.stringify(numbers.map(write))),
          }),
        };
        expect(await findUrgent(agent, 'any', Array(5).fill({})).catch(({ message }) => message)).toEqual(
          numbers.every((number) => number >= 1 && number <= 5)
            ? [...new Set(numbers)].map((number) => number - 1)
            : expect.stringContaining('not a list'),
        );
      },
    );
  });

  it('survives XML, and carries no control code to a terminal', () => {
    forAll(
      [textOf(['&', '<', '>', '&lt;', '&amp;', 'a', '\x1b[2J', '\x1b]0;', '\x07', '\x9b', '\r'])],
      (text) => {
        expect(escapeXml(text)).not.toMatch(/[<>]/);
        expect(unescapeXml(escapeXml(text))).toBe(text);
        expect(plain(text)).not.toMatch(/[^\P{Cc}\n\t]/u);
      },
    );
  });

  it("is a worker's claim only at the start of a trusted comment", () => {
    const state = oneOf('working', 'done', 'failed', 'gave-up');
    forAll(
      [state, state, between(1, 86_400), oneOf('OWNER', 'NONE'), oneOf('', '> ')],
      (own, quoted, seconds, author_association, lead) => {
        const body = lead + claimBody(own, seconds * 1000, claimBody(quoted, 1000, ''));
        const claims = readClaims(
          [{ id: 1, body, created_at: '1970-01-01T00:00:00Z', author_association }],
          undefined,
        );
        expect(claims).toMatchObject(
          author_association === 'OWNER' && !lead ? [{ state: own, expiresAtMs: seconds * 1000 }] : [],
        );
      },
    );
  });
});
