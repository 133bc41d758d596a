// Decides whether a run's output means "nothing to report". A doubtful output is sent.
import { DRESSING, isSentinel, SENTINEL } from '../../daemon/lib/text/sentinel.ts';

const AT_END = new RegExp(`^(.*?[\\p{L}\\p{N}])(${DRESSING})${SENTINEL}${DRESSING}$`, 'su');
const AT_START = new RegExp(`^${DRESSING}${SENTINEL}(${DRESSING})(.+)$`, 'su');
/** Words that only present the verdict, as in "Status: NO_ACTION" and "NO_ACTION needed". */
const LABEL = new RegExp(
  `(?<=^|[.!?\\n])[\\s*_#]*(?:final )?(?:answer|result|status|verdict|response|conclusion)[*_]*:(?=${DRESSING}${SENTINEL})`,
  'iu',
);
const NEEDED = new RegExp(
  `(?<=${SENTINEL}[*\`]*) (?:is )?(?:needed|required|necessary)(?: today| now)?(?=${DRESSING}$)`,
  'iu',
);
const FENCE = /^```\w*\n/;
const TAG = /<\/?[a-z]+>/gi;

const SENTENCE_BREAK = /[.!?…。！？\n]/;
const LONGEST_REMARK = 300;
const MOST_SENTENCES = 3;

const SAYS_NOTHING =
  /\b(nothing|all (clear|good|quiet|fine|done|set|is)|everything (is|looks|seems)|no (\w+ )?(news?|changes?|updates?|events?|issues?|problems?|alerts?|action|urgent|need|meetings?|tasks?|items?|messages?|e?mails?))\b/i;
const EXCEPTION = /\b(?:but|however|except|although|though|apart from|other than)\b/i;
/** What follows an exception that is none, as in "Three mails came, but none is urgent." */
const DISMISSAL =
  /^,? (?:(?:I )?(?:found|saw|see) |there (?:is|are|was|were) )?(?:(?:nothing|none|neither)(?: of (?:them|these|it))?(?: that)?(?: is| are| was| were| seems?| looks?)?|no|(?:it|they) (?:is|are) not) ?(?:$|(?:new|urgent|important|due|to report|of note|needs? (?:you|action|attention)|requires? (?:you|action|attention)|action)\b[^,.;:\n]*$)/i;

/**
 * Whether the output is empty, or is a sentinel word such as `NO_ACTION`, however it is dressed. A model's short remark
 * beside the word is quiet too. A script may print the word after another program's report, so a script's remark is
 * quiet only if it says that nothing happened.
 */
export function isQuiet(output: string, { isFromModel = false } = {}): boolean {
  if (output.length > 2 * LONGEST_REMARK) return !output.trim();

  const text = output.trim().replace(FENCE, '').replace(TAG, '').replace(LABEL, '\n');
  if (!output.trim() || isSentinel(text)) return true;

  if (isFromModel && isSentinel(text.replace(NEEDED, ''))) return true;

  const atEnd = AT_END.exec(text);
  const atStart = AT_START.exec(text);
  const [remark, gap = ''] = atEnd ? [atEnd[1], atEnd[2]] : [atStart?.[2], atStart?.[1]];
  if (!remark || !isShortRemark(remark) || hasException(remark)) return false;

  // In "The script printed NO_ACTION" the word is part of the sentence, and no verdict.
  const standsApart = SENTENCE_BREAK.test(gap);
  if (isFromModel && atEnd && (standsApart || /[–—→]| -+ /.test(gap))) return true;
  return SAYS_NOTHING.test(remark) && (atEnd !== null || standsApart || /[-–—:(,]/.test(gap));
}

function hasException(remark: string): boolean {
  return remark
    .split(EXCEPTION)
    .slice(1)
    .some((clause) => !DISMISSAL.test(clause));
}

function isShortRemark(remark: string): boolean {
  const sentences = remark.split(/[.!?]\s+|[。！？\n]+/).filter((sentence) => sentence.trim());
  const hasList = /^\s*([-*•]|\d+[.)]|#+)\s/m.test(remark);
  return remark.length <= LONGEST_REMARK && sentences.length <= MOST_SENTENCES && !hasList;
}
