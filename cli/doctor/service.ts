import { existsSync, readFileSync, realpathSync } from 'node:fs';
import type { Config } from '../../daemon/config/load.ts';
import { currentLaunch } from '../../daemon/lib/command/launch.ts';
import type { Diagnosis } from '../../daemon/modules/contract.ts';
import { installedService } from '../service/find.ts';
import { outputFiles } from '../service/output-files.ts';
import { shellOnlyVariables } from '../service/shell-secrets.ts';

const REINSTALL = 'Run `pulse install` again.';

export async function checkService(home: string, config: Config | undefined): Promise<Diagnosis[]> {
  const service = installedService(home);
  if (!service)
    return [
      {
        level: 'note',
        message: 'No service is installed, so Pulse does not start at login.',
        fix: 'pulse install',
      },
    ];

  const installed = service.readDefinition(readFileSync(service.file, 'utf8'));
  const today = currentLaunch(home);
  const findings = [
    ...comparePath('Node', installed.node, today.node),
    ...comparePath('Pulse', installed.entry, today.entry),
  ];
  if (findings.length === 0)
    findings.push({ level: 'ok', message: `${service.file} runs this Node and this Pulse.` });

  if (installed.stderr === outputFiles(home, { isService: false }).stderr) {
    findings.push({
      level: 'warn',
      message: 'The service has its output in logs/, so it could not start if that folder were deleted.',
      fix: 'pulse restart',
    });
  }

  const folders = installed.env.PATH?.split(':') ?? [];
  const lacking =
    today.env.PATH?.split(':').filter((folder) => !folders.includes(folder) && existsSync(folder)) ?? [];
  if (lacking.length > 0) {
    findings.push({
      level: 'note',
      message: `The service's PATH lacks this shell's ${lacking.join(', ')}.`,
      fix: `If a job needs them: ${REINSTALL}`,
    });
  }

  const unseen = config ? shellOnlyVariables(home) : [];
  if (unseen.length > 0) {
    findings.push({
      level: 'warn',
      message: `The service does not see your shell's ${unseen.join(', ')}.`,
      fix: 'Put what it needs in .env.',
    });
  }

  if (!(await service.isAvailable())) {
    findings.push({
      level: 'warn',
      message: `${service.kind} does not answer here, so \`pulse start\` would not use the service.`,
      fix: 'Run Pulse from a login session, not through su or sudo.',
    });
    return findings;
  }

  const lingerFix = await service.lingerFix?.();
  if (lingerFix)
    findings.push({
      level: 'warn',
      message: 'Lingering is off, so Pulse runs only while you are logged in.',
      fix: lingerFix,
    });
  return findings;
}

function comparePath(what: string, installed: string | undefined, today: string): Diagnosis[] {
  if (!installed)
    return [
      { level: 'warn', message: `The service's definition does not say where ${what} is.`, fix: REINSTALL },
    ];
  if (!existsSync(installed))
    return [
      {
        level: 'error',
        message: `The service runs ${what} from ${installed}, which is gone.`,
        fix: REINSTALL,
      },
    ];
  if (realpathSync(installed) === realpathSync(today)) return [];
  return [
    {
      level: 'warn',
      message: `The service runs ${what} from ${installed}, and this command from ${today}.`,
      fix: REINSTALL,
    },
  ];
}
