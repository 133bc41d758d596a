// Decides whether a run's output means "nothing to report". A doubtful output is sent.

const WORD = '(?:NO\\\\?_(?:ACTION|URGENT|EVENTS)|HEARTBEAT\\\\?_OK)';

/** Markup, quotes, punctuation and emoji, with which a model dresses up the word. */
const DRESSING = '[^\\p{L}\\p{N}]*';

const ALONE = new RegExp(`^${DRESSING}(?:${WORD}${DRESSING})+$`, 'iu');
const AT_END = new RegExp(`^(.*?[\\p{L}\\p{N}])(${DRESSING})${WORD}${DRESSING}$`, 'su');
const AT_START = new RegExp(`^${DRESSING}${WORD}(${DRESSING})(.+)$`, 'su');
const FENCE = /^```\w*\n/;
const TAG = /<\/?[a-z]+>/gi;

const SENTENCE_BREAK = /[.!?…。！？\n]/;
const LONGEST_REMARK = 300;
const MOST_SENTENCES = 3;

const SAYS_NOTHING =
  /\b(nothing|all (clear|good|quiet|fine|done|set|is)|everything (is|looks|seems)|no (\w+ )?(news?|changes?|updates?|events?|issues?|problems?|alerts?|action|urgent|need|meetings?|tasks?|items?|messages?|e?mails?))\b/i;
const HAS_EXCEPTION = /\b(but|however|except|although|though|apart from|other than)\b/i;

/**
 * Whether the output is empty, or is a sentinel word such as `NO_ACTION`, however it is dressed. A model's short remark
 * beside the word is quiet too. A script may print the word after another program's report, so a script's remark is
 * quiet only if it says that nothing happened.
 */
export function isQuiet(output: string, { isFromModel = false } = {}): boolean {
  if (output.length > 2 * LONGEST_REMARK) return !output.trim();

  const text = output.trim().replace(FENCE, '').replace(TAG, '');
  if (!output.trim() || ALONE.test(text)) return true;

  const atEnd = AT_END.exec(text);
  const atStart = AT_START.exec(text);
  const [remark, gap = ''] = atEnd ? [atEnd[1], atEnd[2]] : [atStart?.[2], atStart?.[1]];
  if (!remark || !isShortRemark(remark) || HAS_EXCEPTION.test(remark)) return false;

  // In "The script printed NO_ACTION" the word is part of the sentence, and no verdict.
  const standsApart = SENTENCE_BREAK.test(gap);
  if (isFromModel && standsApart && atEnd) return true;
  return SAYS_NOTHING.test(remark) && (atEnd !== null || standsApart || /[-–—:(,]/.test(gap));
}

function isShortRemark(remark: string): boolean {
  const sentences = remark.split(/[.!?]\s+|[。！？\n]+/).filter((sentence) => sentence.trim());
  const hasList = /^\s*([-*•]|\d+[.)]|#+)\s/m.test(remark);
  return remark.length <= LONGEST_REMARK && sentences.length <= MOST_SENTENCES && !hasList;
}
