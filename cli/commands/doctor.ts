import { type Config, loadConfig } from '../../daemon/config/load.ts';
import { messageOf } from '../../daemon/errors.ts';
import { homePaths } from '../../daemon/home.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { paint, paintStatus, plain, report } from '../../daemon/lib/command/terminal.ts';
import type { Diagnosis } from '../../daemon/modules/contract.ts';
import { Secrets } from '../../daemon/secrets.ts';
import { plural } from '../../daemon/text.ts';
import { checkDaemon } from '../doctor/daemon.ts';
import type { Check } from '../doctor/modules.ts';
import { checkConfig, moduleChecks } from '../doctor/modules.ts';
import { checkOriginal } from '../doctor/original.ts';
import { checkService } from '../doctor/service.ts';
import { checkAddon, checkDatabase, checkFileModes, checkRoom } from '../doctor/storage.ts';
import { withServicePath } from '../service/find.ts';

interface Finding {
  area: string;
  level: Diagnosis['level'];
  message: string;
  fix: string | null;
}

/** It changes nothing, and one check that breaks does not keep the others from running. */
export async function doctor({ home, json, options }: Invocation<{ online?: boolean }>): Promise<void> {
  const paths = homePaths(home);
  const secrets = new Secrets();
  let config: Config | undefined;
  let configCheck: Check;
  try {
    const loaded = withServicePath(loadConfig(home, process.env));
    secrets.addConfig(loaded);
    config = loaded;
    configCheck = ['config', () => checkConfig(loaded)];
  } catch (error) {
    const fix = `Correct ${paths.config}. The port, the jobs and the modules are checked once it loads.`;
    configCheck = ['config', () => [{ level: 'error', message: messageOf(error), fix }]];
  }

  const addon = checkAddon();
  const checks: Check[] = [
    configCheck,
    ['daemon', () => checkDaemon(home, config)],
    ['service', () => checkService(home, config)],
    ['node', () => [addon]],
    ['database', () => (addon.level === 'ok' ? checkDatabase(paths) : [])],
    ['files', () => [...checkFileModes(paths, config), ...checkRoom(paths)]],
    ...(config ? moduleChecks(config, options.online === true) : []),
    ['original', () => (config ? checkOriginal(config) : [])],
  ];
  const findings = (await Promise.all(checks.map((check) => runCheck(check, secrets)))).flat();

  const [errors = 0, warnings = 0] = ['error', 'warn'].map(
    (level) => findings.filter((finding) => finding.level === level).length,
  );
  if (errors > 0) process.exitCode = 1;

  report(json, { ok: errors === 0, findings }, () => {
    const width = Math.max(...findings.map(({ area }) => area.length));
    const indent = ' '.repeat(width + 9);
    for (const { area, level, message, fix } of findings) {
      const gap = ' '.repeat(7 - level.length);
      console.log(
        `${paintStatus(level)}${gap}${area.padEnd(width)}  ${plain(message).replaceAll('\n', `\n${indent}`)}`,
      );
      if (fix) console.log(`${indent}${paint('bold', 'Fix:')} ${plain(fix)}`);
    }
    console.log(`\n${plural(errors, 'error')}, ${plural(warnings, 'warning')}.`);
  });
}

async function runCheck([area, run]: Check, secrets: Secrets): Promise<Finding[]> {
  let diagnoses: Diagnosis[];
  try {
    diagnoses = await run();
  } catch (error) {
    const fix = 'Remove that cause, and run `pulse doctor` again.';
    diagnoses = [{ level: 'error', message: `This could not be checked: ${messageOf(error)}`, fix }];
  }

  return diagnoses.map((diagnosis) => ({
    area,
    level: diagnosis.level,
    message: secrets.redact(diagnosis.message),
    fix: diagnosis.level === 'ok' ? null : secrets.redact(diagnosis.fix),
  }));
}
