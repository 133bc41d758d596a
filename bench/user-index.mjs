import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, rmSync, watch } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { env, median, newHome, percentile, startBare, startPulse, timed, until } from './harness.mjs';
import { writeUserTree } from './user-tree.mjs';

const ROUNDS = 11;
const EDITS = 50;
const STATS = '/api/user-index?filter=stats';

export async function* measure() {
  const tree = makeTree(10_000);
  const bare = await startBare();
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    for (const suffix of ['', '-wal', '-shm'])
      rmSync(join(tree.home, `state/cache.db${suffix}`), { force: true });
    rounds.push({
      readMs: timeReading(tree),
      ...(await timeIndex(tree, bare)),
      restartMs: (await timeIndex(tree, bare)).listedMs,
    });
  }
  const typical = (key) => median(rounds.map((round) => round[key]));
  const againstReading = (name, key) => ({
    name,
    unit: 'ms',
    value: typical(key),
    baseline: typical('readMs'),
  });

  yield { ...againstReading('First index of 10,000 files', 'listedMs'), maxRatio: 3 };
  yield againstReading('  until search is complete too', 'searchableMs');
  yield slowestHealth(typical);
  yield { name: '  peak memory meanwhile', unit: 'MB', value: typical('peakMb'), baseline: bare.memoryMb() };
  yield { ...againstReading('Index after a restart', 'restartMs'), maxRatio: 1 };

  yield* timeUse(makeTree(100), { withQueries: false });
  yield* timeUse(tree, { withQueries: true });

  const large = await timeIndex(makeTree(100_000), bare);
  for (const [name, key] of [
    ['100,000 files, against 10,000', 'listedMs'],
    ['  until search is complete too', 'searchableMs'],
  ])
    yield { name, unit: 'ms', value: large[key], baseline: typical(key), maxRatio: 12 };
  yield slowestHealth((key) => large[key]);
  await bare.stop();
}

function slowestHealth(figure) {
  const [value, baseline] = [figure('slowestHealthMs'), figure('slowestBareMs')];
  return { name: '  slowest health answer meanwhile', unit: 'ms', value, baseline, max: 100 };
}

function makeTree(fileCount) {
  const home = newHome();
  return { home, ...writeUserTree(join(home, 'USER'), fileCount) };
}

function timeReading({ home }) {
  const script = join(import.meta.dirname, 'read-tree.cjs');
  return Number(execFileSync(process.execPath, [script, join(home, 'USER')], { env }));
}

/** Times run from the moment that the modules are ready, which is when the scan begins. */
async function timeIndex({ home, paths, words }, bare) {
  const pulse = await startPulse(home);
  const startedAt = await pulse.printedAt;
  const times = { slowestHealthMs: 0, slowestBareMs: 0 };

  const indexing = (async () => {
    const { total_files } = await pulse.get(STATS);
    if (total_files !== paths.length) throw new Error(`The index has ${total_files} files`);
    times.listedMs = performance.now() - startedAt;

    await search(pulse, words[500]);
    times.searchableMs = performance.now() - startedAt;
  })();

  while (times.searchableMs === undefined) {
    times.slowestHealthMs = Math.max(times.slowestHealthMs, await timed(() => pulse.get('/healthz')));
    times.slowestBareMs = Math.max(times.slowestBareMs, await timed(() => bare.get('/')));
    await Promise.race([indexing, delay(20)]);
  }
  const peakMb = pulse.peakMemoryMb();
  await pulse.stop();
  return { ...times, peakMb };
}

async function search(pulse, word) {
  const { results } = await pulse.get(`/api/user/search?q=${word}`);
  if (results.length === 0) throw new Error(`The search for ${word} found nothing`);
}

/** Each query follows an edit, so that none is answered from what was kept of the last. */
async function* timeUse({ home, paths, words }, { withQueries }) {
  const indexFile = join(home, 'state/user-index.json');
  rmSync(indexFile, { force: true });
  const [bare, pulse] = [await startBare(), await startPulse(home)];
  await search(pulse, words[1]);
  const socket = await pulse.socket('user.file.updated');

  const plainFile = join(newHome({ 'plain.md': '' }), 'plain.md');
  const watcher = watch(plainFile);

  const times = { edit: [], plainEdit: [], stats: [], search: [], bare: [] };
  for (let edit = 0; edit < EDITS; edit++) {
    const editMs = await timed(async () => {
      const announced = once(socket, 'message');
      appendFileSync(join(home, 'USER', paths[(edit * paths.length) / EDITS]), `\nmarker${edit}x\n`);
      await announced;
      await search(pulse, `marker${edit}x`);
    });
    times.edit.push(editMs);
    if (withQueries) {
      times.stats.push(await timed(() => pulse.get(STATS)));
      // From a word that is in every file to one that is in a few.
      times.search.push(await timed(() => search(pulse, words[Math.floor(10_000 ** (edit / EDITS))])));
      times.bare.push(await timed(() => bare.get('/')));
    }
    await delay(50);

    const plainMs = await timed(async () => {
      appendFileSync(plainFile, `\nmarker${edit}x\n`);
      await once(watcher, 'change');
      await bare.get('/');
    });
    times.plainEdit.push(plainMs);
  }
  watcher.close();

  const count = paths.length.toLocaleString('en');
  for (const [name, rank] of [
    [`Edit to event and search, ${count} files`, 50],
    ['  slowest', 100],
  ]) {
    const [value, baseline] = [times.edit, times.plainEdit].map((samples) => percentile(samples, rank));
    yield { name, unit: 'ms', value, baseline, max: 50 };
  }
  if (withQueries) {
    const common = { unit: 'ms', baseline: median(times.bare), max: 10 };
    yield { ...common, name: `Stats, ${count} files`, value: median(times.stats) };
    yield { ...common, name: `Search, ${count} files`, value: median(times.search) };
    yield {
      name: '  the slowest tenth, of words in most files',
      unit: 'ms',
      value: percentile(times.search, 90),
      baseline: percentile(times.bare, 90),
    };
    const peak = (name) => ({ name, unit: 'MB', value: pulse.peakMemoryMb(), baseline: bare.memoryMb() });
    yield { ...peak('  peak memory'), maxRatio: 2.5 };
    await until(() => existsSync(indexFile));
    yield peak('  once user-index.json is written too');
  }
  socket.close();
  await Promise.all([bare.stop(), pulse.stop()]);
}
