import fs from 'node:fs';
import path from 'node:path';
import vm from 'node:vm';
import { areCachesOff, CACHE_FOLDER } from './cache-folder.ts';
import { orNothing } from './errors.ts';

type Wrapper = (module: { exports: unknown }, require: NodeJS.Require, dirname: string) => void;

interface Bundle<Exports> {
  exports: Exports;
  /** This run has used only the start of the bundle, so it adds nothing to bytecode that is there. */
  markAsCutShort: () => void;
}

/** Bytecode covers only the functions that have run, so each of the first few runs adds its own. */
const LEARNING_RUNS = 4;

/** A bytecode file starts with the count of the runs that added to it. V8 would copy data that is not aligned. */
const HEADER_BYTES = 8;

/**
 * Loads a bundle, by default from beside the launcher. Compiling takes longer than a quiet switch
 * may, so bytecode is kept for later runs with the same `purpose`. Without one, nothing is kept.
 */
export function load<Exports>(
  name: string,
  purpose: string | undefined,
  folder: string = __dirname,
): Bundle<Exports> {
  const filename = path.join(folder, name);
  const isCached = purpose !== undefined && !areCachesOff();
  const cacheFile = bytecodeFile(folder, `${name}${purpose}`);
  // There is no bytecode before the first run, and another user's may be unreadable.
  const stored = isCached ? orNothing(() => fs.readFileSync(cacheFile)) : undefined;
  const cachedData = stored?.subarray(HEADER_BYTES);
  const script = new vm.Script(fs.readFileSync(filename, 'utf8'), { filename, cachedData });

  const runs = stored?.[0] ?? 0;
  let isCutShort = false;
  const keepBytecode = (exitCode: number): void => {
    const isNothingNew = isCutShort && stored !== undefined;
    // After an uninstall, nothing may be left behind.
    if (exitCode === 0 && !isNothingNew && fs.existsSync(filename))
      save(script, cacheFile, runs + 1);
  };
  if (isCached && runs < LEARNING_RUNS) process.on('exit', keepBytecode);

  const bundle = { exports: {} as Exports, markAsCutShort: () => void (isCutShort = true) };
  (script.runInThisContext() as Wrapper)(bundle, require, folder);
  return bundle;
}

/** The runtime is in <git directory>/gitsw/runtime/<build>. */
function bytecodeFile(runtime: string, name: string): string {
  const parts = [path.basename(runtime), process.version, process.arch, name];
  return path.join(runtime, '..', '..', '..', CACHE_FOLDER, 'bytecode', parts.join('-'));
}

function save(script: vm.Script, cacheFile: string, runs: number): void {
  try {
    fs.mkdirSync(path.dirname(cacheFile), { recursive: true });
    const draft = `${cacheFile}.${process.pid}`;
    const descriptor = fs.openSync(draft, 'w');
    const header = Buffer.alloc(HEADER_BYTES, runs);
    fs.writeFileSync(descriptor, Buffer.concat([header, script.createCachedData()]));
    // V8 does not check a cache for damage.
    fs.fsyncSync(descriptor);
    fs.closeSync(descriptor);
    fs.renameSync(draft, cacheFile);
  } catch {
    // A git directory that cannot be written only costs the time.
  }
}
