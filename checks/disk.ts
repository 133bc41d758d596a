import { statfs } from 'node:fs/promises';
import { messageOf } from '../daemon/errors.ts';
import { resolveUserPath } from '../daemon/home.ts';
import type { CheckSettings } from '../modules/checks/offline.ts';
import { type Check, partial } from './check.ts';

/** A disk that hovers at the limit must not be reported again and again. */
const RECOVERY_MARGIN_PERCENT = 2;

const GIB = 1024 ** 3;

/** The free percentage last reported, for each path that is low. */
type DiskState = Record<string, number>;

export const checkDisk: Check<CheckSettings<'disk'>, DiskState> = async ({
  settings,
  state: before = {},
  config,
}) => {
  const { paths, env } = config;
  const watched = (settings.paths.length > 0 ? settings.paths : ['.']).map((path) =>
    resolveUserPath(paths.home, path, env),
  );
  const lines: string[] = [];
  const problems: string[] = [];
  const state: DiskState = {};

  for (const path of watched) {
    let reported = before[path];
    try {
      const { bavail, bfree, blocks, bsize } = await statfs(path);
      // As `df` counts: the blocks that are kept for root are neither used nor free.
      const percent = (100 * bavail) / (blocks - bfree + bavail);
      if (Number.isNaN(percent)) throw new Error('it reports no size');
      const free = `${((bavail * bsize) / GIB).toFixed(1)} GiB free (${Math.floor(percent)}%)`;

      if (percent < settings.min_free_percent && percent < (reported ?? Infinity) / 2) {
        lines.push(`The disk that holds ${path} is low on space: ${free}.`);
        reported = percent;
      } else if (reported !== undefined && percent >= settings.min_free_percent + RECOVERY_MARGIN_PERCENT) {
        lines.push(`The disk that holds ${path} has room again: ${free}.`);
        reported = undefined;
      }
    } catch (error) {
      problems.push(`${path} could not be measured: ${messageOf(error)}. Check paths under [checks.disk].`);
    }
    if (reported !== undefined) state[path] = reported;
  }
  return { lines, state, ...partial(problems, problems.length < watched.length) };
};
