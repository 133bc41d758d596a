import type { JobOverview } from '../../modules/cron/index.ts';
import { request } from '../client.ts';
import { itemLink } from '../navigation.ts';
import { Action } from './controls.tsx';

export function JobControls({ job: { name, status, failures, last_run } }: { job: JobOverview }) {
  const control = (action: string, text: string) => (
    <Action
      key={action}
      label={`${text} ${name}`}
      run={() => request('POST', `/api${itemLink('jobs', name)}/${action}`)}
    >
      {text}
    </Action>
  );
  if (status === 'invalid') return null;
  return (
    <>
      {failures > 0 && control('reset', 'Reset')}
      {last_run?.status === 'running' ? control('cancel', 'Cancel') : control('run', 'Run')}
      {status === 'paused' ? control('resume', 'Resume') : status !== 'disabled' && control('pause', 'Pause')}
    </>
  );
}
