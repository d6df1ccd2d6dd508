// A socket that listens beside a lock. The kernel closes it when its process ends, however that
// happens, and answers for the process while it is busy or stopped. So it tells the living from the
// dead across containers, where process ids mean nothing.
import fs from 'node:fs';
import path from 'node:path';
import { hasCode } from '../errors.ts';
import { remove, statOf } from '../files.ts';
import type { Holder } from './holder.ts';

/** Returns the function that puts the beacon out. Where the disk cannot hold a socket, there is no beacon. */
export async function lightBeacon(lock: string, holder: Holder): Promise<() => void> {
  if (holder.boot === '') return () => undefined;
  const { createServer } = await import('node:net');
  const beacon = beaconFile(lock, holder);
  const server = createServer((connection) => connection.destroy());
  server.on('error', () => undefined);
  const folder = fs.openSync(path.dirname(lock), 'r');
  const putOut = (): void => {
    server.close();
    fs.closeSync(folder);
    remove(beacon);
  };
  try {
    // The socket gets its name only once it listens, since a refusal would be taken for death.
    const draft = shortPath(folder, `${beacon}.new`);
    server.listen({ path: draft, writableAll: true }).unref();
    if (server.listening) fs.renameSync(draft, beacon);
  } catch {
    // The heartbeat has to do.
  }
  return putOut;
}

/** Whether the holder lives. Undefined if it has no beacon that can be reached from here. */
export async function askBeacon(lock: string, holder: Holder): Promise<boolean | undefined> {
  const { connect } = await import('node:net');
  const folder = fs.openSync(path.dirname(lock), 'r');
  try {
    return await new Promise((resolve) => {
      const connection = connect(shortPath(folder, beaconFile(lock, holder)));
      connection.on('connect', () => {
        connection.destroy();
        resolve(true);
      });
      connection.on('error', (error) => {
        const hasFullQueue = hasCode(error, 'EAGAIN');
        resolve(hasCode(error, 'ECONNREFUSED') ? false : hasFullQueue || undefined);
      });
    });
  } finally {
    fs.closeSync(folder);
  }
}

export function removeBeacon(lock: string, holder: Holder): void {
  remove(beaconFile(lock, holder));
}

/** The name holds the device, since a socket refuses all who come through another mount of a network disk. */
function beaconFile(lock: string, { token }: Holder): string {
  return `${lock}.${token}.${statOf(path.dirname(lock))?.dev}.socket`;
}

/** The path of a socket may have only about 100 bytes. */
function shortPath(folder: number, file: string): string {
  return `/proc/self/fd/${folder}/${path.basename(file)}`;
}
