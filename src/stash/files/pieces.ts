// A large per-branch file is stored in pieces, so that a small change adds little to the store.
import fs from 'node:fs';
import { hashAlgorithmOf } from '../../git/objects/blob-id.ts';
import { chunksOf } from '../../git/objects/fast-import.ts';
import { type Repo, withScratch } from '../../git/repo.ts';
import { Failure } from '../../system/errors.ts';
import type { Piece } from '../snapshot.ts';
import { copyBlobs } from '../store/records.ts';

export const LEAST_BYTES_FOR_PIECES = 2 << 20;

const LEAST_PIECE_BYTES = 1 << 18;
const MOST_PIECE_BYTES = 1 << 20;

/** One fixed, random-looking number for each value of a byte. */
const GEAR = Int32Array.from({ length: 256 }, (_, byte) => {
  const mixed = Math.imul(byte + 1, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
});

export interface HashedFile {
  /** The blob id of the whole file. */
  raw: string;
  pieces?: Piece[];
}

/** Hashes the whole file and its pieces in one reading. `sampleOid` tells the repository's hash. */
export async function hashInPieces(file: Buffer, sampleOid: string): Promise<HashedFile> {
  const { createHash } = await import('node:crypto');
  const startBlob = (size: number): ReturnType<typeof createHash> =>
    createHash(hashAlgorithmOf(sampleOid)).update(`blob ${size}\0`);
  const buffer = Buffer.allocUnsafe(MOST_PIECE_BYTES);
  const descriptor = fs.openSync(file, 'r');
  try {
    const { size } = fs.fstatSync(descriptor);
    const whole = startBlob(size);
    const pieces: Piece[] = [];
    for (let start = 0; start < size;) {
      const read = fs.readSync(descriptor, buffer, 0, Math.min(buffer.length, size - start), start);
      // The file has shrunk meanwhile, which the caller sees from its stamp.
      if (read === 0) break;
      const piece = buffer.subarray(0, findEndOfPiece(buffer, read));
      whole.update(piece);
      pieces.push([startBlob(piece.length).update(piece).digest('hex'), piece.length]);
      start += piece.length;
    }
    return { raw: whole.digest('hex'), pieces };
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * A piece ends where a rolling hash of its last 32 bytes is small, which happens once in 128 kB.
 * The ends then move along with the content, so an insertion does not change all the later pieces.
 */
function findEndOfPiece(bytes: Buffer, length: number): number {
  let hash = -1;
  for (let at = LEAST_PIECE_BYTES; at < length; at++) {
    hash = ((hash << 1) + (GEAR[bytes[at] ?? 0] ?? 0)) | 0;
    if (hash >>> 15 === 0) return at + 1;
  }
  return length;
}

/** Each piece with its place in the file. */
export function locatePieces(pieces: Piece[]): { oid: string; start: number; size: number }[] {
  let end = 0;
  return pieces.map(([oid, size]) => {
    end += size;
    return { oid, start: end - size, size };
  });
}

/**
 * Writes a file that is stored in pieces. `present` is the version on the disk, which usually has
 * most of the pieces, and is much quicker to read than the store.
 */
export async function assemblePieces(
  repo: Repo,
  pieces: Piece[],
  destination: string,
  present: { file: Buffer; pieces?: Piece[] },
): Promise<void> {
  const startOnDisk = new Map(
    locatePieces(present.pieces ?? []).map(({ oid, start }) => [oid, start]),
  );
  const lacking = pieces.map(([oid]) => oid).filter((oid) => !startOnDisk.has(oid));

  await withScratch(repo, async (scratch) => {
    const copies = await copyBlobs(repo, scratch, lacking);
    fs.writeFileSync(destination, '', { mode: 0o600 });
    for (const [oid, size] of pieces) {
      const source = startOnDisk.has(oid) ? present.file : copies.get(oid);
      if (source === undefined)
        throw new Failure(`A stored piece of ${present.file.toString()} is missing.`);
      for (const chunk of chunksOf(source, size, startOnDisk.get(oid)))
        fs.appendFileSync(destination, chunk);
    }
  });
}
