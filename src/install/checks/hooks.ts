import fs from 'node:fs';
import path from 'node:path';
import { runHook } from '../../git/hooks.ts';
import type { Repo } from '../../git/repo.ts';
import { type Diagnosis, REINSTALL } from '../../ui/diagnosis.ts';
import { HOOK_NAMES, startsWithBlock } from '../block.ts';
import { type HookFolder, findHookFolder, isJoined, readHook, shownFile } from '../hook-folder.ts';
import { findClashes } from '../other-owners.ts';

export async function checkHooks(repo: Repo): Promise<Diagnosis[]> {
  const folder = await findHookFolder(repo);
  if (folder.kind === 'off')
    return [
      {
        topic: 'hooks',
        text: 'core.hooksPath turns all hooks off.',
        fix: 'Run: git config core.hooksPath .git/hooks && npx gitsw install',
      },
    ];
  const switches = ['GITSW', ...(folder.kind.startsWith('husky') ? ['HUSKY'] : [])].filter(
    (name) => process.env[name] === '0',
  );
  if (switches.length > 0)
    return switches.map((name) => ({
      topic: 'hooks',
      text: `${name}=0 turns them off.`,
      fix: `Run: unset ${name}`,
    }));
  const clashes = findClashes(repo, folder).map(({ problem, fix }) => ({
    topic: 'hooks',
    text: problem,
    fix,
  }));
  return [
    ...(await Promise.all(HOOK_NAMES.map((hook) => checkHook(repo, folder, hook)))),
    ...clashes,
  ];
}

async function checkHook(
  repo: Repo,
  { path: folder, kind }: HookFolder,
  hook: string,
): Promise<Diagnosis> {
  const file = path.join(folder, hook);
  const topic = hook;
  const shown = shownFile(repo, file);
  if (!isJoined(folder, hook)) {
    const text = fs.existsSync(file) ? `${shown} does not run gitsw.` : `There is no ${shown}.`;
    return { topic, text, fix: kind === 'shared' ? `${REINSTALL} --global-hooks` : REINSTALL };
  }
  // A trial would also run whatever stands before gitsw's lines, or is the branch's own file.
  if (!startsWithBlock(readHook(file) ?? '') || kind === 'work tree' || kind === 'husky 8')
    return { topic, text: `${shown} has gitsw's lines` };
  const token = `reached-${process.pid}`;
  const isReached = (await runHook(repo, hook, { GITSW_PROBE: token })).includes(token);
  return isReached
    ? { topic, text: `git reaches gitsw through ${shown}` }
    : { topic, text: `git does not get through ${shown} to gitsw.`, fix: REINSTALL };
}
