// Builds dist/ wherever the source has arrived: in a clone, in a package manager's checkout of a git
// URL, or in a package that was installed without scripts. It may import nothing from node_modules.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildElsewhere } from './build/elsewhere.js';

const root = path.resolve(fileURLToPath(new URL('..', import.meta.url)));

/**
 * For `npm install -g <git URL>`, npm runs a second install in a temporary checkout, which inherits
 * the -g. That one fetches no dependency, and links the checkout into the global folder. The first
 * would then unpack through the link, and delete its target.
 */
function findStrayLink() {
  const { _PACOTE_NO_PREPARE_: gitUrls, npm_config_global_prefix: prefix } = process.env;
  if (!gitUrls || !prefix) return undefined;
  const modules = process.platform === 'win32' ? 'node_modules' : 'lib/node_modules';
  const link = path.join(prefix, modules, 'gitsw');
  const isLink = fs.existsSync(link) && fs.lstatSync(link).isSymbolicLink();
  return isLink && fs.realpathSync(link) === fs.realpathSync(root) ? link : undefined;
}

const strayLink = findStrayLink();
if (strayLink) {
  // The first install runs this script again, and builds then.
  fs.unlinkSync(strayLink);
  fs.mkdirSync(strayLink);
} else if (fs.existsSync(path.join(root, 'node_modules', 'esbuild'))) {
  await import('./build.js');
} else {
  try {
    buildElsewhere(root);
  } catch (error) {
    console.error(`error: gitsw could not be built. ${error.message}`);
    process.exitCode = 1;
  }
}
