import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { CommandError } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { cell, paint, report } from '../../../daemon/lib/command/terminal.ts';
import { plural } from '../../../daemon/text.ts';
import { audit as auditRoot, checkRelease, type Notes, notesOn, type Violation } from '../gates.ts';
import type { Inventory } from '../inventory.ts';
import { stageRelease } from '../release.ts';
import { loadInventory } from './load-inventory.ts';

function requireFolder(path: string, fix: string): string {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  throw new CommandError('not_found', `${path} is not a folder. ${fix}`);
}

function requireInventory(home: string): Inventory {
  const inventory = loadInventory(home);
  if (!inventory)
    throw new CommandError(
      'invalid_config',
      'Set root under [containment] in PULSE.toml to the folder that you release.',
    );

  requireFolder(inventory.root, 'Correct root under [containment].');
  if (inventory.settings.identity.length === 0)
    console.error('Note: identity under [containment] is empty, so nothing is searched for your name.');
  return inventory;
}

function printViolations(violations: Violation[]): void {
  for (const { path, line, what } of violations)
    console.log(`${cell(path, 400)}${line ? `:${line}` : ''}: ${cell(what, 300)}`);
}

function printNotes({ unmatched_zones, conflict_copies }: Notes): void {
  for (const { zone, pattern } of unmatched_zones)
    console.log(
      `${paint('yellow', `The zone ${cell(zone, 100)} matches nothing with:`)} ${cell(pattern, 400)}`,
    );
  for (const path of conflict_copies)
    console.log(`${paint('yellow', 'A conflict copy, which a release leaves out:')} ${cell(path, 400)}`);
}

export async function audit({ home, json }: Invocation): Promise<void> {
  const result = await auditRoot(requireInventory(home));
  if (result.violations.length > 0) process.exitCode = 1;

  report(json, result, ({ violations, new_folders, unused_allowlist }) => {
    printViolations(violations);
    printNotes(result);
    for (const path of new_folders)
      console.log(`${paint('yellow', 'New, and in no zone:')} ${cell(path, 400)}/`);
    for (const path of unused_allowlist)
      console.log(`${paint('yellow', 'No longer needed in the allowlist:')} ${cell(path, 400)}`);
    console.log(`${plural(violations.length, 'violation')}.`);
  });
}

export async function create({ home, json, args: [version = ''] }: Invocation): Promise<void> {
  const inventory = requireInventory(home);
  await runGates(inventory, stageRelease(inventory, version), json);
}

export async function check({ home, json, args: [given = ''] }: Invocation): Promise<void> {
  await runGates(
    requireInventory(home),
    requireFolder(resolve(given), 'Give one that `pulse release create` made.'),
    json,
  );
}

async function runGates(inventory: Inventory, dir: string, json: boolean): Promise<void> {
  const verdict = await checkRelease(inventory, dir);
  const notes = await notesOn(inventory);
  if (!verdict.passed) process.exitCode = 1;

  report(json, { dir, ...verdict, ...notes }, ({ gates, violations, passed }) => {
    printViolations(violations);
    for (const gate of gates)
      console.log(`${gate.passed ? paint('green', 'pass') : paint('red', 'FAIL')}  ${gate.id} ${gate.name}`);
    printNotes(notes);
    console.log(
      passed
        ? `${dir} is ready for release.`
        : `${dir} must not be released. Mend the source, and stage it again.`,
    );
  });
}
