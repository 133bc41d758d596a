import type { Config } from '../../daemon/config/load.ts';
import { messageOf } from '../../daemon/errors.ts';
import { homePaths } from '../../daemon/home.ts';
import { chosenPort, listenAddresses } from '../../daemon/http/binding.ts';
import { Port } from '../../daemon/http/port.ts';
import type { Diagnosis } from '../../daemon/modules/contract.ts';
import { readAddress } from '../../daemon/process/address.ts';
import { VERSION } from '../../daemon/version.ts';
import { askHealth } from '../service/lifecycle.ts';

export async function checkDaemon(home: string, config: Config | undefined): Promise<Diagnosis[]> {
  const address = readAddress(homePaths(home));
  if (!address) {
    const stopped: Diagnosis = { level: 'warn', message: 'Pulse is not running.', fix: 'pulse start' };
    return config ? [stopped, await checkPort(config)] : [stopped];
  }

  const health = await askHealth(home);
  if (!health)
    return [
      {
        level: 'error',
        message: `Pulse (pid ${address.pid}) does not answer on port ${address.port}.`,
        fix: 'pulse restart',
      },
    ];

  const findings: Diagnosis[] = [
    { level: 'ok', message: `Pulse answers on port ${health.port} (pid ${health.pid}).` },
  ];
  if (health.version !== VERSION) {
    findings.push({
      level: 'warn',
      message: `Version ${health.version} is running, and ${VERSION} is installed.`,
      fix: 'pulse restart',
    });
  }
  for (const message of health.reasons) {
    findings.push({ level: 'warn', message, fix: 'Remove that cause. `pulse logs` has the detail.' });
  }
  return findings;
}

async function checkPort(config: Config): Promise<Diagnosis> {
  const port = new Port();
  try {
    const wanted = chosenPort(undefined, config);
    await port.listen(listenAddresses(config), wanted);
    return {
      level: 'ok',
      message: wanted === 0 ? 'The system will choose a free port.' : `Port ${wanted} is free.`,
    };
  } catch (error) {
    const fix = `\`lsof -i :${port.number}\` names what has it, which may be the original Pulse. Stop that, or set another port in PULSE.toml.`;
    return {
      level: 'error',
      message: messageOf(error).replace(/ Stop what.*/, ''),
      fix: port.number ? fix : 'Correct or unset PULSE_PORT.',
    };
  } finally {
    await port.close();
  }
}
