import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkGithub } from '../../checks/github.ts';
import { DAY_MS } from '../../daemon/clock.ts';
import { PulseError } from '../../daemon/errors.ts';
import { Gate } from '../../daemon/http/gate.ts';
import { readRateLimit } from '../../daemon/lib/net/github-rules.ts';
import { retryAfterMs } from '../../daemon/lib/net/outside-request.ts';
import { decodePage, htmlToText } from '../../daemon/lib/net/page-text.ts';
import { repeatedly } from '../support/checks.ts';
import {
  between,
  forAll,
  forAllAsync,
  listOf,
  oneOf,
  textOf,
  unlessRefused,
  word,
} from '../support/property.ts';
import { sendJson, serve } from '../support/server.ts';

describe('a web page', () => {
  it('is read in the encoding that it or its header declares', () => {
    const place = oneOf(
      ['text/html; charset=@', ''],
      ['text/html; Charset="@"', ''],
      ['text/html', "<meta charset='@'>"],
      ['', '<?xml version="1.0" encoding="@"?>'],
    );
    forAll(
      [oneOf('windows-1251', 'KOI8-R', 'iso-8859-2'), place, listOf(between(0xc0, 0xff), 8, 1)],
      (encoding, places, bytes) => {
        const [type, head] = places.map((text) => text.replace('@', encoding));
        const body = Buffer.concat([Buffer.from(head), Buffer.from(bytes)]);
        expect(decodePage(body, type)).toBe(new TextDecoder(encoding).decode(body));
      },
    );
  });

  it('gives all of its visible words in order, and none that is hidden', () => {
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        { maxDepth: 4 },
        word.map((text) => ({ html: ` ${text} `, shown: text })),
        fc
          .tuple(
            oneOf('div', 'b', 'pre', 'section', 'nav', 'template', 'span hidden'),
            listOf(tie('node'), 3),
          )
          .map(([tag, children]) => ({
            html: `<${tag}>${children.map(({ html }) => html).join('')}</${tag.split(' ')[0]}>`,
            shown: /nav|template|hidden/.test(tag) ? '' : children.map(({ shown }) => shown).join(''),
          })),
      ),
    }));
    forAll([node], ({ html, shown }) => {
      expect(htmlToText(html, new URL('https://example.com'), 100_000).replace(/\s/g, '')).toBe(shown);
    });
  });
});

it("waits as long as the later of GitHub's headers asks, or a minute when neither can be read", () => {
  const nowMs = Date.UTC(2026, 5, 1);
  const seconds = fc.option(fc.oneof(between(0, 7200), oneOf('', 'soon', '-')), { nil: undefined });

  forAll([oneOf(403, 429), seconds, seconds], (status, retryAfter, resetIn) => {
    const headers = new Headers({ 'x-ratelimit-remaining': '0' });
    if (retryAfter !== undefined) headers.set('retry-after', retryAfter);
    if (resetIn !== undefined)
      headers.set('x-ratelimit-reset', typeof resetIn === 'number' ? nowMs / 1000 + resetIn : resetIn);
    const asked = [retryAfter, resetIn].filter((value) => typeof value === 'number');

    expect(readRateLimit({ status, headers, body: Buffer.alloc(0) }, nowMs)).toEqual({
      isRefused: true,
      untilMs: nowMs + 1000 * (asked.length > 0 ? Math.max(...asked) : 60),
    });
  });
});

describe("GitHub's Link header", () => {
  /** Gives a way to run the check on a first page with some header, and to see what it asks for after that page. */
  async function startGithub() {
    let [link, asked] = ['', []];
    const api_url = await serve(({ url }, response) => {
      const isFirst = url.startsWith('/repos/');
      if (!isFirst) asked.push(url);
      sendJson(response, 200, isFirst && link ? [{ number: 1, title: 'A' }] : [], isFirst ? { link } : {});
    });
    const follow = async (header) => {
      const run = repeatedly('github', checkGithub, { repos: ['o/r'], api_url });
      [link, asked] = ['', []];
      await run();
      link = header;
      return { ...(await run()), asked };
    };
    return { api_url, follow };
  }

  it('leads to the next page and to no other, in any order', async () => {
    const { api_url, follow } = await startGithub();
    await forAllAsync(
      [
        fc.shuffledSubarray(['first', 'prev', 'next', 'last']),
        textOf([...'a,;=&', 'rel=next', '%3E'], 5),
        oneOf('', ' '),
      ],
      async (relations, cursor, gap) => {
        const links = relations.map((rel) => `<${api_url}/${rel}?after=${cursor}>;${gap}rel="${rel}"`);
        expect(await follow(links.join(`,${gap}`))).toMatchObject({
          problems: [],
          asked: relations.includes('next') ? [`/next?after=${cursor}`] : [],
        });
      },
      { share: 0.2 },
    );
  });

  it('never leads to another server, and names the setting when it is refused', async () => {
    const { api_url, follow } = await startGithub();
    const strayed = [];
    const other = await serve(({ url }, response) => {
      strayed.push(url);
      sendJson(response, 200, []);
    });
    const mess = textOf(['<', '>', ';', ', ', '"', 'rel=', 'a'], 3);
    await forAllAsync(
      [mess, oneOf(`${other}/`, `${other.replace('//', `//${new URL(api_url).host}@`)}/`, '?page=2'), mess],
      async (before, target, after) => {
        const { problems } = await follow(`${before}<${target}>; rel="next"${after}`);
        expect([problems, strayed]).toEqual([[expect.stringContaining('Check api_url')], []]);
      },
      { share: 0.2 },
    );
  });
});

it('waits as long as Retry-After asks, in either form, and never for an odd time', () => {
  const waitFor = (value) => retryAfterMs(new Headers({ 'retry-after': value }), DAY_MS);
  forAll(
    [between(0, 86_400), textOf(['1', '-', '.', 'e9', 'Infinity', 'GMT', ' ', 'x'], 4)],
    (seconds, mess) => {
      expect([String(seconds), new Date(DAY_MS + seconds * 1000).toUTCString()].map(waitFor)).toEqual([
        seconds * 1000,
        seconds * 1000,
      ]);
      expect(waitFor(mess) ?? 0).toSatisfy((ms) => Number.isInteger(ms) && ms >= 0);
    },
  );
});

describe("a caller's headers", () => {
  const socket = { localAddress: '127.0.0.1', localPort: 80, remoteAddress: '127.0.0.1' };
  const gate = new Gate(
    {
      callerOfToken: (token) => ({ isOwner: true, token }),
      callerOfSession: (session) => ({ isOwner: true, session }),
    },
    () => ['pulse.example'],
  );
  const isLetIn = (headers) =>
    unlessRefused(PulseError, () => gate.requireOwnSite({ headers, socket }) ?? true) ?? false;

  it('name this site only with the whole of one of its names', () => {
    const around = textOf(['a', '.', '-', '@', '/', '#', ':80@a', ':80.a'], 2);
    forAll(
      [around, oneOf('localhost', 'LocalHost', '127.0.0.1', '[::1]', 'Pulse.example'), around],
      (before, name, after) => {
        const site = `${before}${name}${after}:80`;
        const isOurs = before + after === '';
        expect([
          isLetIn({ host: site }),
          isLetIn({ host: 'localhost:80', origin: `http://${site}` }),
        ]).toEqual([isOurs, isOurs]);
      },
      { share: 2 },
    );
  });

  it("give the token, or the session in this port's cookie among any others", () => {
    const others = listOf(
      oneOf('a=b', 'pulse_session_8080=no', 'x_pulse_session_80=no', 'a=pulse_session_80=no'),
      2,
    );
    forAll(
      [textOf([...'aZ9-_='], 8, 1), oneOf('Bearer ', 'bearer  '), others, others, oneOf(';', '; ')],
      (secret, scheme, before, after, gap) => {
        const callerOf = (headers) => gate.admit({ headers, socket }, {});
        expect(callerOf({ authorization: scheme + secret }).token).toBe(secret);
        expect(
          callerOf({ cookie: [...before, `pulse_session_80=${secret}`, ...after].join(gap) }).session,
        ).toBe(secret);
      },
    );
  });
});
