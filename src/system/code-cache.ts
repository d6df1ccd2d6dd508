import fs from 'node:fs';
import path from 'node:path';
import vm from 'node:vm';

type Wrapper = (module: { exports: unknown }, require: NodeJS.Require, dirname: string) => void;

/**
 * Loads a bundle that lies beside the launcher. Compiling takes longer than a quiet switch may, so the
 * bytecode of the first good run is kept for later runs with the same `purpose`. Without one, nothing is kept.
 */
export function load(name: string, purpose: string | undefined): unknown {
  const filename = path.join(__dirname, name);
  const cacheFile =
    purpose === undefined
      ? undefined
      : `${filename}.${process.version}-${process.arch}${purpose}.cache`;
  const cachedData = cacheFile && fs.existsSync(cacheFile) ? fs.readFileSync(cacheFile) : undefined;
  const script = new vm.Script(fs.readFileSync(filename, 'latin1'), { filename, cachedData });
  if (cacheFile && !cachedData) process.on('exit', (code) => code === 0 && save(script, cacheFile));
  const bundle = { exports: {} };
  (script.runInThisContext() as Wrapper)(bundle, require, __dirname);
  return bundle.exports;
}

function save(script: vm.Script, cacheFile: string): void {
  try {
    const draft = fs.openSync(`${cacheFile}.${process.pid}`, 'w');
    fs.writeFileSync(draft, script.createCachedData());
    // V8 does not check a cache for damage.
    fs.fsyncSync(draft);
    fs.closeSync(draft);
    fs.renameSync(`${cacheFile}.${process.pid}`, cacheFile);
  } catch {
    // A git directory that cannot be written only costs the time.
  }
}
