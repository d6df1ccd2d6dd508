import fs from 'node:fs';

export type BlobHasher = (file: Buffer, kind?: { isLink: boolean }) => string;

/** Computes the id that a file's bytes have as a blob, in the hash that `sampleOid` is written in. It needs no process. */
export async function blobHasher(sampleOid: string): Promise<BlobHasher> {
  const { createHash } = await import('node:crypto');
  const algorithm = hashAlgorithmOf(sampleOid);
  const chunk = Buffer.allocUnsafe(1 << 18);
  return (file, kind) => {
    const hash = createHash(algorithm);
    if (kind?.isLink) {
      const target = fs.readlinkSync(file, 'buffer');
      return hash.update(`blob ${target.length}\0`).update(target).digest('hex');
    }
    const descriptor = fs.openSync(file, 'r');
    try {
      hash.update(`blob ${fs.fstatSync(descriptor).size}\0`);
      for (let size; (size = fs.readSync(descriptor, chunk)) > 0;)
        hash.update(chunk.subarray(0, size));
      return hash.digest('hex');
    } finally {
      fs.closeSync(descriptor);
    }
  };
}

export function hashAlgorithmOf(sampleOid: string): string {
  return sampleOid.length === 64 ? 'sha256' : 'sha1';
}
