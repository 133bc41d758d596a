// The names that sync tools, version control and editors give to a copy of a file or folder.

/**
 * How much a name says. `certain`: only a tool writes it. `likely`: people write it too, so it counts only beside the
 * original. `possible`: it is an ordinary name, so the text must also be much the same as the original's.
 */
export type Likelihood = 'certain' | 'likely' | 'possible';

export interface CopyName {
  original: string;
  likelihood: Likelihood;
}

/** Dropbox and Nextcloud write these words in the user's language. */
const CONFLICT =
  /[ck]onfli[ckt]|conflito|ristiriit|ütköz|çakış|berc?anggah|bentrok|конфл[иі]кт|競合|問題のある|冲突|衝突|충돌|ขัดแย้ง|xung đột/i;
const COPY = /[ck][oó]p[iíy]|salinan|копи|копі|コピー|副本|複本|사본|สำเนา|bản sao|exemplaar|versie/i;
const DATE = /\d{4}-\d\d-\d\d|\d{8}/;
const NAMED_CONFLICT =
  /^(sfconflict|case clash|(case|selective sync|view-only|unicode encoding|white ?space|invalid files?) conflict|schreibschutzkonflikt|conflicted( \d+)?$)/i;

const REMARK = / ?[([（]((?:[^()[\]（）]|\([^()]*\))*)[)\]）]/g;

/** Each stands before the extension, or at the end of the name. */
const CERTAIN_MARKS = [
  /\.sync-conflict-\d{8}-\d{6}(-[A-Z\d]+)?/, // Syncthing
  /~\d{8}-\d{6}/, // Syncthing's old versions
  /_conflict-\d{8}-\d{6}(-\d+)?/, // ownCloud
  /_[^_]+_[A-Z][a-z]{2}-\d\d-\d{4,6}-\d{4}_[A-Za-z]*Conflict(_\d+)?/, // Synology Drive
  /\.Conflict ?\d*|\.conflict\d+/, // Resilio, rclone
  /-CONFLICT-\d+/, // Sync.com
  / ?\[Conflict( \d+)?\]|_conf\(\d+\)/, // Google Drive
  /-(DESKTOP|LAPTOP)-[A-Z\d]{7,8}(-\d+)?/, // OneDrive, with the name that Windows gives a computer
  /[._](BACKUP|BASE|LOCAL|REMOTE)[._]\d+/, // git mergetool
  /\.(orig|rej|bak|sw[op])|~(HEAD|\d+~)?/, // merges and editors
];
const CERTAIN_MARK = new RegExp(
  `(?<=.)(?:${CERTAIN_MARKS.map(({ source }) => source).join('|')})(?=(?:\\.\\w+)*$| ?[([])`,
  'g',
);

/** Where sync tools, editors and systems keep old versions and deleted files. */
const VERSION_FOLDER =
  /^(\.stversions|\.sync|\.syncarchive|\.dropbox\.cache|\.trash(es|-\d+)?|\.history|\.synologyworkingdirectory|#recycle|#snapshot|@eadir|\$recycle\.bin)$/i;

const LIKELY_MARKS = [
  / ([2-9]|[1-9]\d)$/, // iCloud
  / ?\([1-9]\d?\)$/, // Google Drive, browsers
  /( - | | ?\()(copy|kopie|copie|c[oó]pia|kopia|копия)( ?\(?\d+\)?)?\)?$|のコピー( \d+)?$/i, // file managers
  /^copy of /i,
  /\.(backup|old|copy)$|[._-]conflict(ed)?$/i,
  /-[^.]*(MacBook|iMac|Mac[ -]?(mini|Studio|Pro)|iPhone|iPad|Desktop|DESKTOP|Laptop|LAPTOP|Surface|ThinkPad|\bPC\b)[^.]*$/, // OneDrive
];

/** Few names hold any of this, so most need no closer look. */
const MAY_BE_CERTAIN = /[([（~#]|conflict|top-|[._](?:ba|local|remote|orig|rej|sw)/i;

/** The name without the marks that only a tool adds. */
export function withoutCopyMarks(name: string): string {
  if (!MAY_BE_CERTAIN.test(name)) return name;

  const isToolsRemark = (words: string): boolean =>
    NAMED_CONFLICT.test(words) || (CONFLICT.test(words) && (COPY.test(words) || DATE.test(words)));
  return name
    .replace(/^#(.+)#$|^~\$(.+)/, '$1$2')
    .replace(CERTAIN_MARK, '')
    .replace(REMARK, (remark, words: string) => (isToolsRemark(words.normalize('NFC')) ? '' : remark));
}

export function isVersionFolder(name: string): boolean {
  return VERSION_FOLDER.test(name);
}

/** Each file or folder that this name could be a copy of, the likeliest first. */
export function readCopyName(name: string): CopyName[] {
  const unmarked = withoutCopyMarks(name);
  if (unmarked !== name) return [{ original: unmarked, likelihood: 'certain' }];

  const [, stem = name, extension = ''] = /^(.+)(\.(?!old$|backup$)\w{1,8})$/s.exec(name) ?? [];
  const likely = [
    ...LIKELY_MARKS.map((mark) => stem.replace(mark, '')),
    stem.replace(REMARK, (remark, words: string) => (CONFLICT.test(words.normalize('NFC')) ? '' : remark)),
  ];
  // OneDrive adds a hyphen and the computer's name, which can be anything. Obsidian numbers its duplicates from 1.
  const possible = [...stem.matchAll(/-(?=\p{L})| \(|_(?:copy|backup|old)$| 1$/giu)].map(({ index }) =>
    stem.slice(0, index),
  );
  const likelihoodOf = (other: string): Likelihood =>
    likely.includes(other) || LIKELY_MARKS.some((mark) => mark.exec(stem.slice(other.length))?.index === 0)
      ? 'likely'
      : 'possible';

  return [...new Set([...likely, ...possible])]
    .filter((other) => other !== stem && other !== '')
    .map((other) => ({ original: other + extension, likelihood: likelihoodOf(other) }));
}

/** The name itself, and those that it is certainly or likely a copy of. A copy of a secret is as secret. */
export function namesBehind(name: string): string[] {
  const originals = readCopyName(name).filter(({ likelihood }) => likelihood !== 'possible');
  return [name, ...originals.map(({ original }) => original)];
}
