import { isoTime, SECOND_MS } from './clock.ts';
import type { Health } from './http/responses.ts';
import type { SupervisedModule } from './modules/supervised.ts';
import { VERSION } from './version.ts';

export const HEALTH_ROUTES = [
  { id: 'getHealth', path: '/healthz' },
  { id: 'getHealthOrPage', path: '/health' },
  { id: 'getPulseHealth', path: '/api/pulse/health' },
] as const;

export interface HealthFacts {
  port: number;
  startedAtMs: number;
  nowMs: number;
  configProblem: string | undefined;
  configWarnings: string[];
  storageProblem: string | undefined;
  restartProblem: string | undefined;
  modules: SupervisedModule[];
}

export function describeHealth(facts: HealthFacts): Health {
  const { configProblem: problem, configWarnings: warnings, storageProblem, restartProblem } = facts;
  const subsystems: Health['subsystems'] = {
    config: { status: problem ? 'degraded' : 'ok', restarts: 0, problem, warnings },
    storage: { status: storageProblem ? 'degraded' : 'ok', restarts: 0, problem: storageProblem },
    ...(restartProblem && { installation: { status: 'degraded', restarts: 0, problem: restartProblem } }),
  };
  for (const module of facts.modules) subsystems[module.name] = module.health();

  const reasons = Object.entries(subsystems).flatMap(([name, health]) =>
    health.problem === undefined ? [] : [`${name}: ${health.problem}`],
  );

  return {
    status: reasons.length > 0 ? 'degraded' : 'ok',
    service: 'pulse',
    version: VERSION,
    pid: process.pid,
    port: facts.port,
    startedAt: isoTime(facts.startedAtMs),
    uptime: Math.max(0, Math.floor((facts.nowMs - facts.startedAtMs) / SECOND_MS)),
    reasons,
    subsystems,
  };
}
