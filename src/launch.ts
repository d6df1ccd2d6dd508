// The package's bin, and what the sh files start. It must load on any Node, to say that it is too old.
import { load } from './system/code-cache.ts';

const TOO_OLD = 97;
const { GITSW_ENTRANCE: entrance, GITSW_LAST_TRY: isLastTry } = process.env;
delete process.env.GITSW_ENTRANCE;
delete process.env.GITSW_LAST_TRY;

// hooks/run-node keeps these from this Node alone.
for (const name of ['NODE_EXTRA_CA_CERTS', 'NODE_OPTIONS']) {
  const value = process.env[`GITSW_${name}`];
  if (value) process.env[name] = value;
  delete process.env[`GITSW_${name}`];
}

if (parseInt(process.versions.node) < 20) {
  if (entrance && !isLastTry) process.exit(TOO_OLD);
  console.error(`error: gitsw needs Node 20 or later, and this is ${process.version}.`);
  process.exit(1);
}

type Main = (args: string[], options: { viaWrapper: boolean }) => Promise<void>;
const args = process.argv.slice(2);
// Only a copied runtime never changes, which a code cache relies on. A listing has a small cache of its own.
const purpose = entrance && (/^(-[rls]|post-[a-z-]+)$/.exec(args[0] ?? '')?.[0] ?? '');
const main =
  entrance === 'hook'
    ? (load('hook.cjs', purpose) as { runHookEvent: Main }).runHookEvent
    : (load('cli.cjs', purpose) as { runCommandLine: Main }).runCommandLine;
void main(args, { viaWrapper: entrance === 'wrapper' }).then(() => process.exit());
