import type { SdkContext } from '../daemon/lib/plugins/context.ts';
import type { ModuleContext } from '../daemon/modules/contract.ts';

/** Never called. It compiles only while a module's real context and services offer all that the SDK promises. */
export function asSdkContext<Settings>(context: ModuleContext<Settings>): SdkContext<Settings> {
  return context;
}
