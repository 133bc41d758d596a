import { truncate } from '../../../daemon/text.ts';
import type { UserIndexService } from '../../user-index/index.ts';
import { perRevision } from './per-revision.ts';

const PROFILE_LENGTH = 3000;
const FILE_LENGTH = 1200;
const MAP_LENGTH = 1000;
const OTHER_PROFILE_FILES = 5;

/** The files that say who the user is, most telling first. Others are read only when a question needs them. */
const PROFILE_FILES = [
  /^principal_?identity\.md$/i,
  /^(about_?me|basic_?info|identity|me)\.md$/i,
  /^telos\/mission\.md$/i,
  /^telos\/goals\.md$/i,
];

interface Sources {
  profileFiles: { path: string; text: string }[];
  namesAtTop: string;
}

const currentSources = perRevision(readSources);

/** A bounded sketch of the user and of what their folder holds. It changes only when those do. */
export async function userDigest(
  index: UserIndexService | undefined,
  mayShow: (path: string) => boolean,
): Promise<string> {
  if (!index) return '';

  const { profileFiles, namesAtTop } = await currentSources(index);
  const shown = profileFiles.filter(({ path, text }) => text && mayShow(path));
  const profile = shorten(
    shown.map(({ path, text }) => `[USER/${path}]\n${text}`).join('\n'),
    PROFILE_LENGTH,
  );
  return [
    profile &&
      `The start of what the user has written about themselves:\n<user_profile>\n${profile}\n</user_profile>`,
    namesAtTop && mayShow('') && `At the top of USER: ${namesAtTop}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

async function readSources(index: UserIndexService): Promise<Sources> {
  const top = await index.browse('');
  const telosFolder = top.folders.find((name) => name.toLowerCase() === 'telos');
  const paths = [...top.files, ...(telosFolder ? (await index.browse(telosFolder)).files : [])];

  const named = PROFILE_FILES.flatMap((pattern) => paths.filter((path) => pattern.test(path)));
  const profilePaths = named.length > 0 ? named : await declaredIdentityFiles(index);
  const names = [...top.folders.map((folder) => `${folder}/`), ...top.files].join(', ');
  return {
    profileFiles: profilePaths.map((path) => ({ path, text: startOf(index.body(path) ?? '') })),
    namesAtTop: shorten(names, MAP_LENGTH),
  };
}

async function declaredIdentityFiles(index: UserIndexService): Promise<string[]> {
  const entries = await index.list({ category: 'identity', kind: 'narrative' }, OTHER_PROFILE_FILES);
  return entries.filter(({ inferred }) => !inferred).map(({ path }) => path);
}

function startOf(body: string): string {
  const text = body.replace(/<!--[^>]{0,2000}-->/g, '').replace(/\n{2,}/g, '\n');
  return shorten(text.trim(), FILE_LENGTH);
}

function shorten(text: string, length: number): string {
  return text.length > length ? `${truncate(text, length)}…` : text;
}
