import { undo } from '../flows/undo.ts';
import { atMost } from './arguments.ts';
import type { Invocation } from './command.ts';

export async function runUndo({ words, rest, open }: Invocation): Promise<void> {
  atMost(0, [...words, ...rest]);
  await undo(await open());
}
