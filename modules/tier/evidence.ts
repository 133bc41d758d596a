import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { parseRecord } from '../../daemon/lib/files/json-lines.ts';
import { splitFrontmatter } from '../../daemon/lib/formats/frontmatter.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import type { Entry } from '../user-index/index.ts';
import { type Dimensions, dimensionsSchema, FROM_VERIFICATION_LEVEL } from './dimensions.ts';
import type { Reasons } from './responses.ts';

const MAX_FOLDERS = 2000;

/** Fewer words than this are a heading and a stub. */
const WRITTEN_WORDS = 10;

const MEDIA = {
  voice: { lossless: /^\.(wav|flac|aiff?)$/i, lossy: /^\.(mp3|m4a|aac|ogg|opus)$/i },
  likeness: { lossless: /^\.(png|tiff?|dng|cr[23]|nef|arw)$/i, lossy: /^\.(jpe?g|heic|webp)$/i },
  video: { lossless: /^\.(mxf|braw|r3d)$/i, lossy: /^\.(mp4|mov|mkv|webm)$/i },
};

/** The kinds of asset that Markdown can be, by the category of a file. */
const WRITTEN_KINDS = {
  identity: 'identity',
  voice: 'writing style',
  mind: 'beliefs',
  taste: 'tastes',
  shape: 'habits',
  memory: 'memories',
};

type Rating<Name extends keyof Dimensions> = [level: Dimensions[Name], evidence: string, toRaise: string];

const OUTSIDE_PARTY = 'Higher levels need an outside party, whose word Pulse cannot check.';

/** Rates a USER tree by what is in it. With no evidence, a dimension is at its lowest. */
export async function rateTree(
  user: string,
  entries: Entry[],
): Promise<{ dimensions: Dimensions; reasons: Reasons }> {
  // DA/ is about the assistant.
  const written = entries
    .filter(({ path }) => !/^DA[/_]/i.test(path))
    .filter(({ has_tbd, word_count, problem }) => !has_tbd && !problem && word_count >= WRITTEN_WORDS);
  const media = await findMedia(user);
  const life =
    ['Life', 'LIFE'].map((name) => join(user, name)).find((path) => existsSync(path)) ?? join(user, 'Life');

  const ratings = Object.entries({
    identity_verification: rateIdentity(written),
    asset_completeness: rateAssets(written, media),
    consent_completeness: rateConsent(life),
    detail_level: rateDetail(media),
    audit_chain_strength: rateAudit(life),
    jurisdiction_clarity: rateJurisdiction(life),
  } satisfies { [Name in keyof Dimensions]: Rating<Name> });
  return {
    dimensions: dimensionsSchema.parse(Object.fromEntries(ratings.map(([name, [level]]) => [name, level]))),
    reasons: Object.fromEntries(
      ratings.map(([name, [, evidence, to_raise]]) => [name, { evidence, to_raise }]),
    ),
  };
}

function rateIdentity(written: Entry[]): Rating<'identity_verification'> {
  const file = written.find(({ path }) =>
    /(^|\/)(principal_?identity|about_?me|basic_?info)\.md$/i.test(path),
  );
  if (!file)
    return ['unverified', 'No identity file is filled in.', 'Fill in PrincipalIdentity.md, leaving no TBD.'];

  const declared = FROM_VERIFICATION_LEVEL.get(file.frontmatter_raw.verification_level ?? '');
  return declared && declared !== 'self_attested'
    ? [declared, `${file.path} records a verification_level, which Pulse has not checked.`, OUTSIDE_PARTY]
    : [
        'self_attested',
        `${file.path} says who you are.`,
        `Have a third party check your identity, and record verification_level: third_party_verified in ${file.path}.`,
      ];
}

interface Media {
  kind: string;
  isLossless: boolean;
}

function rateAssets(written: Entry[], media: Media[]): Rating<'asset_completeness'> {
  const all = [...Object.values(WRITTEN_KINDS), ...Object.keys(MEDIA)];
  const present = [
    ...Object.entries(WRITTEN_KINDS).flatMap(([category, kind]) =>
      written.some((entry) => entry.category === category) ? kind : [],
    ),
    ...Object.keys(MEDIA).filter((kind) => media.some((file) => file.kind === kind)),
  ];
  const missing = all.filter((kind) => !present.includes(kind));
  const evidence = present.length > 0 ? `There is: ${present.join(', ')}.` : 'Nothing is filled in.';
  const add = (goal: string): string => `${goal} Missing: ${missing.join(', ')}.`;

  if (present.length < 2) return ['minimal', evidence, add('Have two kinds of asset.')];
  if (present.length < 4) return ['partial', evidence, add('Have four kinds of asset.')];
  if (present.length < 7 || missing.some((kind) => kind in MEDIA))
    return ['standard', evidence, add('Have seven kinds, with voice, likeness and video among them.')];
  return [
    'comprehensive',
    evidence,
    'The top level needs every kind over your whole life, which Pulse cannot judge.',
  ];
}

function rateDetail(media: Media[]): Rating<'detail_level'> {
  const lossless = media.filter(({ isLossless }) => isLossless).length;
  const evidence = `${lossless} of ${media.length} recordings and pictures are in a lossless format.`;
  if (media.length === 0)
    return ['low_fidelity', 'There is only text.', 'Add recordings or pictures of yourself under USER/.'];
  if (lossless <= media.length / 2)
    return ['medium', evidence, 'Keep most of them lossless, as WAV, FLAC or raw images.'];
  return [
    'high_fidelity',
    evidence,
    'The top level needs raw masters and motion capture, which Pulse cannot judge.',
  ];
}

function readRecord(path: string): { fields: Record<string, string | undefined>; body: string } {
  try {
    const { fields = {}, body } = splitFrontmatter(readTextFile(path) ?? '');
    return { fields, body };
  } catch {
    return { fields: {}, body: '' };
  }
}

const isFilled = (text: string | undefined): boolean => Boolean(text?.trim()) && !/\bTBD\b/.test(text ?? '');
const hasSignature = (path: string): boolean =>
  ['.sig', '.asc', '.minisig'].some((suffix) => existsSync(path + suffix));

function rateConsent(life: string): Rating<'consent_completeness'> {
  const path = join(life, 'Consent.md');
  if (!isFilled(readRecord(path).body.replace(/^#.*/gm, '')))
    return ['none', 'There is no statement of consent.', 'Write what you consent to in Life/Consent.md.'];
  return hasSignature(path)
    ? ['signed', 'Life/Consent.md has a signature beside it, which Pulse has not checked.', OUTSIDE_PARTY]
    : [
        'text_only',
        'Life/Consent.md states your consent.',
        'Sign it, and put the signature in Life/Consent.md.sig.',
      ];
}

function rateAudit(life: string): Rating<'audit_chain_strength'> {
  const path = join(life, 'audit/events.jsonl');
  if (!isLinked(readRecord(path).body))
    return [
      'minimal',
      'There is no unbroken chain of events.',
      "Keep Life/audit/events.jsonl, with each event's prev_hash equal to the hash of the one before.",
    ];
  return hasSignature(path)
    ? ['signed_chain', 'The chain has a signature beside it, which Pulse has not checked.', OUTSIDE_PARTY]
    : [
        'linked',
        'Each event in Life/audit/events.jsonl names the one before.',
        'Sign it, and put the signature in Life/audit/events.jsonl.sig.',
      ];
}

function isLinked(text: string): boolean {
  const events = text.trim().split(/\n+/).map(parseRecord);
  return (
    events.length > 1 &&
    events
      .slice(1)
      .every((event, index) => Boolean(event?.prev_hash) && event?.prev_hash === events[index]?.hash)
  );
}

function rateJurisdiction(life: string): Rating<'jurisdiction_clarity'> {
  const { fields } = readRecord(join(life, 'Jurisdiction.md'));
  const missing = ['jurisdiction', 'governing_law', 'executor_status'].filter(
    (key) => !isFilled(fields[key]),
  );
  return missing.length > 0
    ? [
        'unspecified',
        'The legal context is not fully declared.',
        `Set ${missing.join(', ')} in the frontmatter of Life/Jurisdiction.md.`,
      ]
    : ['declared', 'Life/Jurisdiction.md declares it.', OUTSIDE_PARTY];
}

async function findMedia(user: string): Promise<Media[]> {
  const found: Media[] = [];
  const folders = [user];
  for (const folder of folders) {
    for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
      // The assistant's avatar and voice are not the user's.
      if (/^(\.|(node_modules|credentials|browser-?state|da)$)/i.test(entry.name)) continue;
      if (entry.isDirectory() && folders.length < MAX_FOLDERS) folders.push(join(folder, entry.name));

      const extension = entry.isFile() ? extname(entry.name) : '';
      for (const [kind, { lossless, lossy }] of Object.entries(MEDIA)) {
        if (lossless.test(extension) || lossy.test(extension))
          found.push({ kind, isLossless: lossless.test(extension) });
      }
    }
  }
  return found;
}
