// Serves the packages in a folder as an npm registry on the loopback interface, and prints its port.
//   node registry-server.js <folder with name-version.tgz and name-version.json>
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';

const folder = process.argv[2];

function releasesOf(name, origin) {
  return fs
    .readdirSync(folder)
    .filter((file) => file.startsWith(`${path.basename(name)}-`) && file.endsWith('.json'))
    .map((file) => [file, JSON.parse(fs.readFileSync(path.join(folder, file), 'utf8'))])
    .filter(([, manifest]) => manifest.name === name)
    .map(([file, manifest]) => {
      const archive = file.replace(/json$/, 'tgz');
      const bytes = fs.readFileSync(path.join(folder, archive));
      const digest = (algorithm, encoding) => createHash(algorithm).update(bytes).digest(encoding);
      const dist = {
        tarball: `${origin}/${name}/-/${archive}`,
        shasum: digest('sha1', 'hex'),
        integrity: `sha512-${digest('sha512', 'base64')}`,
      };
      return { ...manifest, dist };
    });
}

const server = http.createServer((request, response) => {
  const wanted = decodeURIComponent(request.url.slice(1));
  const archive = path.join(folder, path.basename(wanted));
  if (wanted.endsWith('.tgz') && fs.existsSync(archive)) {
    response.end(fs.readFileSync(archive));
    return;
  }
  const releases = releasesOf(wanted, `http://${request.headers.host}`);
  // Some managers pass over what was published in the last days.
  const published = '2020-01-01T00:00:00.000Z';
  response.writeHead(releases.length > 0 ? 200 : 404, { 'content-type': 'application/json' });
  response.end(
    JSON.stringify({
      name: wanted,
      'dist-tags': { latest: releases.at(-1)?.version },
      versions: Object.fromEntries(releases.map((release) => [release.version, release])),
      time: Object.fromEntries(releases.map(({ version }) => [version, published])),
    }),
  );
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
// The test that started this holds the other end, so the server cannot outlive it.
process.stdin.on('end', () => process.exit()).resume();
