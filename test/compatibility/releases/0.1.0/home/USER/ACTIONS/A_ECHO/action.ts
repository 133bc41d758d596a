import type { ActionContext } from '../lib/types.v2';
export default { async execute(input: any, ctx: ActionContext) { return input; } };