import path from 'node:path';
import { parseJson } from '../../system/files.ts';
import {
  type Absent,
  type Change,
  type Evidence,
  neededAmong,
  pairUp,
  splitName,
} from '../changes.ts';
import { type Manifest, parseManifest, requiredBy, sameVersion } from './manifest.ts';
import { versionInTarball } from './tarball.ts';

interface Lock {
  workspaces?: Record<string, Manifest>;
  packages?: Record<string, [string, ...unknown[]]>;
}

/** bun keeps no record, so the packages themselves are opened. It never removes extra ones, so those do not count. */
export function compareBun({ lock: bytes, folder, read, exists }: Evidence): Change[] {
  const lock = parseJson<Lock>(bytes.toString().replace(/,(?=\s*\n\s*[}\]])/g, ''));
  if (!lock) throw new Error('it is not valid JSON');
  const workspaces = Object.entries(lock.workspaces ?? {});
  const isolated = exists('node_modules/.bun');
  // As in node_modules, the nearest one on the way up is the one that is meant.
  const keyOf = (chain: string[], need: string): string =>
    chain
      .map((_name, dropped) => [...chain.slice(0, chain.length - dropped), need].join('/'))
      .find((key) => lock.packages?.[key]) ?? need;
  const needed = workspaces.flatMap(([place, manifest]) =>
    Object.keys(requiredBy(manifest)).map((need) =>
      keyOf(place === '' ? [] : [manifest.name ?? ''], need),
    ),
  );
  const changes: Change[] = [];
  const absent: Absent[] = [];

  for (const [key, [spec, ...rest]] of Object.entries(lock.packages ?? {})) {
    const [realName, reference] = splitName(spec);
    if (reference.startsWith('workspace:')) continue;
    const chain = key.match(/(@[^/]+\/)?[^/]+/g) ?? [];
    const name = chain.at(-1) ?? '';
    const details = rest.find((item) => typeof item === 'object') as
      (Manifest & { os?: unknown; cpu?: unknown }) | undefined;
    const needs = Object.keys(details?.dependencies ?? {}).map((need) => keyOf(chain, need));
    const tarball = path.resolve(folder, reference.replace(/^file:/, ''));
    const version = /^\d/.test(reference)
      ? reference
      : /\.t(ar\.)?gz$/.test(reference)
        ? versionInTarball(tarball)
        : undefined;

    let place = `node_modules/${chain.join('/node_modules/')}`;
    if (isolated) {
      // A project's own dependencies are linked into it. All others are in the store alone.
      const ownsKey = (manifest: Manifest): boolean =>
        (lock.packages?.[`${manifest.name}/${name}`] ? `${manifest.name}/${name}` : name) === key;
      const user = workspaces.find(
        ([, manifest]) => Object.hasOwn(requiredBy(manifest), name) && ownsKey(manifest),
      );
      if (user) place = path.posix.join(user[0], 'node_modules', name);
      else if (version === reference)
        place = `node_modules/.bun/${realName.replace('/', '+')}@${version}/node_modules/${realName}`;
      else continue;
    }
    const installed = parseManifest(read(`${place}/package.json`));
    if (installed) needed.push(...needs);
    else if (!details?.os && !details?.cpu)
      absent.push({ name, to: version ?? '', ids: [key], needs });
    if (installed && version !== undefined && !sameVersion(installed.version, version))
      changes.push({ name, from: installed.version ?? '', to: version });
  }
  return pairUp([...neededAmong(absent, needed), ...changes]);
}
