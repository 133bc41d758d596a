import { existsSync, readFileSync } from 'node:fs';
import { currentLaunch } from '../../daemon/lib/command/launch.ts';
import { writeFileAtomically } from '../../daemon/write-file.ts';
import type { Service } from './contract.ts';
import { outputFiles } from './output-files.ts';

/**
 * Brings a definition up to date where it could keep the service from starting: it names a Node or a Pulse that is
 * gone, or has its output in logs/, as version 0.1.0 wrote it. All else in the file stays as the user has it.
 */
export async function repairDefinition(home: string, service: Service): Promise<void> {
  const text = readFileSync(service.file, 'utf8');
  const { node, entry } = service.readDefinition(text);
  const today = currentLaunch(home);
  const inLogs = outputFiles(home, { isService: false });
  const inState = outputFiles(home, { isService: true });

  const changes = [
    node && !existsSync(node) && ({ kind: 'program', from: node, to: today.node } as const),
    entry && !existsSync(entry) && ({ kind: 'argument', from: entry, to: today.entry } as const),
    { kind: 'file', from: inLogs.stdout, to: inState.stdout },
    { kind: 'file', from: inLogs.stderr, to: inState.stderr },
  ] as const;

  let repaired = text;
  for (const change of changes) {
    if (!change) continue;
    const [from, to] = [service.spell(change.kind, change.from), service.spell(change.kind, change.to)];
    repaired = repaired.replace(from, () => to);
  }
  if (repaired === text) return;

  await writeFileAtomically(service.file, repaired, { mode: 0o644 });
  await service.reload();
}
