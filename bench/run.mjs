// Prints each figure beside its baseline from the same run. `npm run bench -- startup` runs one suite.
import { cpus } from 'node:os';

const SUITES = ['startup', 'idle', 'used', 'user-index', 'jobs', 'agent', 'websocket', 'dashboard', 'arbol'];

const figure = (value, unit) => `${value.toFixed((value < 0.5 && 3) || (value < 20 && 1) || 0)} ${unit}`;

function row(name, ...cells) {
  console.log(name.padEnd(42) + cells.map((cell) => cell.padStart(12)).join(''));
}

console.log(`Node ${process.versions.node}, ${process.platform}, ${cpus().length} × ${cpus()[0].model}\n`);
row('', 'Pulse', 'Baseline', 'Ratio', 'Target', '');

for (const suite of process.argv.length > 2 ? process.argv.slice(2) : SUITES) {
  const { measure } = await import(`./${suite}.mjs`);
  for await (const { name, unit, value, baseline, maxRatio, maxOver, max } of measure()) {
    const target =
      (maxRatio && `≤ ${maxRatio}×`) || (maxOver && `≤ +${maxOver} ${unit}`) || (max && `≤ ${max} ${unit}`);
    const isMet = value <= (max ?? (maxOver ? baseline + maxOver : maxRatio * baseline));
    row(
      name,
      figure(value, unit),
      baseline === undefined ? '' : figure(baseline, unit),
      baseline ? `${(value / baseline).toFixed(2)}×` : '',
      ...(target ? [target, isMet ? 'met' : 'MISSED'] : []),
    );
  }
}
