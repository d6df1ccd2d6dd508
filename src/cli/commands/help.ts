import { texts } from 'gitsw:texts';
import { UsageError } from '../../system/errors.ts';
import { nearNames } from '../../system/near-names.ts';
import { print } from '../../ui/output.ts';
import { atMost } from '../arguments.ts';
import type { Invocation } from '../commands.ts';

const PAGE = /^templates\/help\/(.*)\.txt$/;

/** `git sw help [command]`. Git keeps `git sw --help` for itself. */
export async function runHelp({ operands }: Invocation): Promise<void> {
  // `help stash pop` asks for the page of `stash`.
  const [topic] = atMost(2, operands);
  const topics = Object.keys(texts()).flatMap((file) => PAGE.exec(file)?.[1] ?? []);
  if (topic === undefined || topics.includes(topic)) return printHelp(topic);
  const [near] = await nearNames(topic, topics);
  throw new UsageError(`There is no command '${topic}'.${near ? ` Did you mean '${near}'?` : ''}`);
}

/** A command without a page of its own gets the overview. */
export function printHelp(command: string | undefined): void {
  const pages = texts();
  const page = pages[`templates/help/${command}.txt`] ?? pages['templates/help/switch.txt'];
  print((page ?? '').trimEnd());
}
