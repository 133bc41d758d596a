import { Buffer } from 'node:buffer';
import { Readability } from '@mozilla/readability';
import { parseHTML } from 'linkedom';
import { decodePage, htmlToText, isNestedPast } from '../../../../daemon/lib/net/page-text.ts';
import { type ActionContext, failure } from '../../core/action.ts';

const MAX_LENGTH = 100_000;

/** Readability's time grows faster than the square of the depth. */
const MAX_LEVELS = 256;

/** A feed that gives this much has given the article, which will do when its page is closed to us. */
const WHOLE_ARTICLE_LENGTH = 1000;

type Input = { url?: string; title?: string; content?: string };

async function readArticle(
  response: Response,
  url: URL,
): Promise<{ title?: string | null; content: string }> {
  if (!response.ok)
    throw failure(
      response.status === 429 ? 'transient' : 'error',
      `${url.host} answered ${response.status}.`,
    );
  const type = response.headers.get('content-type') ?? 'text/html';
  if (!/^text\/|html/i.test(type)) throw failure('final', `The page is ${type}, not text.`);

  const page = decodePage(Buffer.from(await response.arrayBuffer()), type);
  if (!/html/i.test(type)) return { content: page };
  if (isNestedPast(page, MAX_LEVELS))
    throw failure('final', `The page is nested more than ${MAX_LEVELS} levels deep.`);

  const whole = /<body[\s>]/i.test(page) ? page : `<html><body>${page}</body></html>`;
  const article = new Readability(parseHTML(whole).document).parse();
  const content = htmlToText(article?.content ?? '', url, MAX_LENGTH);
  if (!content) throw failure('final', 'The page has no article text. It may need JavaScript or a sign-in.');
  return { title: article?.title, content };
}

export default {
  async execute(input: Input, { capabilities }: ActionContext<'fetch'>) {
    const given = input.content ?? '';
    const isWhole = given.length >= WHOLE_ARTICLE_LENGTH;
    if (!input.url) {
      if (isWhole) return input;
      throw failure(
        'final',
        `Give the page's url, or content of ${WHOLE_ARTICLE_LENGTH} characters or more.`,
      );
    }

    try {
      const url = new URL(input.url);
      const response = await capabilities.fetch(url, { headers: { accept: 'text/html, text/*;q=0.9' } });
      const { title, content } = await readArticle(response, url);
      // A paywall answers 200 with a stub.
      const best = isWhole && given.length > content.length ? given : content.slice(0, MAX_LENGTH);
      return { ...input, title: input.title || title || undefined, content: best };
    } catch (error) {
      if (!isWhole) throw error;
      return { ...input, extract_problem: String(error) };
    }
  },
};
