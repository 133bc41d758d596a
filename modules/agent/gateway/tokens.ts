import { isTable } from '../../../daemon/config/conform.ts';
import type { Prompt } from './model.ts';
import { countPdfPages } from './pdf-pages.ts';

/** The API scales a picture down to about this at most, whatever its size in bytes. */
const TOKENS_PER_IMAGE = 5000;
/** Each page is sent as text and as a picture. */
const TOKENS_PER_PDF_PAGE = 4000;

interface Size {
  textBytes: number;
  mediaTokens: number;
}

/** A prompt is never changed, and is measured for compaction and again for the budget. */
const promptSizes = new WeakMap<Prompt, Size>();

/** The size in tokens of any part of a prompt. */
export function estimateTokens(part: unknown, bytesPerToken: number): number {
  return toTokens(measure(part), bytesPerToken);
}

export function promptTokens(prompt: Prompt, bytesPerToken: number): number {
  const size = promptSizes.get(prompt) ?? measure(prompt);
  promptSizes.set(prompt, size);
  return toTokens(size, bytesPerToken);
}

function toTokens({ textBytes, mediaTokens }: Size, bytesPerToken: number): number {
  return Math.ceil(textBytes / bytesPerToken) + mediaTokens;
}

function measure(part: unknown): Size {
  let mediaTokens = 0;
  const countMedia = (key: string, value: unknown): unknown => {
    if (key !== 'source' || !isTable(value) || value.type !== 'base64' || typeof value.data !== 'string')
      return value;

    mediaTokens +=
      value.media_type === 'application/pdf'
        ? countPdfPages(Buffer.from(value.data, 'base64')) * TOKENS_PER_PDF_PAGE
        : TOKENS_PER_IMAGE;
    return undefined;
  };

  // A replacer makes it several times slower, and few prompts need one.
  const whole = JSON.stringify(part) ?? '';
  const json = whole.includes('"type":"base64"') ? JSON.stringify(part, countMedia) : whole;
  return { textBytes: Buffer.byteLength(json), mediaTokens };
}
