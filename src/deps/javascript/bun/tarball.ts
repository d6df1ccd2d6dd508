import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { orNothing } from '../../../system/errors.ts';
import { statOf } from '../../../system/files.ts';
import { parseManifest } from '../manifest.ts';

const BLOCK = 512;
const MOST_BYTES = 64 << 20;

/** The version of the package in a tarball, which bun's lock file names by path alone. */
export function versionInTarball(file: string): string | undefined {
  const stats = statOf(file);
  if (!stats?.isFile() || stats.size > MOST_BYTES) return undefined;
  const archive = orNothing(() =>
    gunzipSync(fs.readFileSync(file), { maxOutputLength: MOST_BYTES }),
  );
  if (!archive) return undefined;
  for (let at = 0; at + BLOCK <= archive.length;) {
    const name = archive.toString('latin1', at, at + 100).split('\0')[0] ?? '';
    const size = Math.max(0, parseInt(archive.toString('latin1', at + 124, at + 136), 8) || 0);
    at += BLOCK;
    if (/^[^/]+\/package\.json$/.test(name)) {
      return parseManifest(archive.toString('utf8', at, at + size))?.version;
    }
    at += Math.ceil(size / BLOCK) * BLOCK;
  }
  return undefined;
}
