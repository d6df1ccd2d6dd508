// One file of a reftable, as git's Documentation/technical/reftable lays it out. Only what a quiet
// switch needs is read, a block at a time. Anything unexpected throws.
import fs from 'node:fs';
import zlib from 'node:zlib';

export interface Table {
  descriptor: number;
  headerSize: number;
  blockSize: number;
  oidSize: number;
  firstUpdate: number;
  /** Where the blocks of refs end, and those of their index. */
  refsEnd: number;
  logsStart: number | undefined;
}

export interface RefRecord {
  /** Counts the repository's transactions, so it changes with every write to the ref. */
  update: number;
  /** Both are absent where the ref was deleted. */
  oid?: string;
  target?: string;
}

export interface LogRecord {
  ref: string;
  /** Absent where the entry was deleted. */
  entry?: { oid: string; seconds: number; message: string };
}

/** A type and a length. */
const BLOCK_HEADER_SIZE = 4;
const FOOTER_FIELDS_SIZE = 44;
/** A zero byte and the number of the update follow the ref in a log's key. */
const LOG_KEY_TAIL_SIZE = 9;
const REF_TYPES = { deleted: 0, plain: 1, peeled: 2, symbolic: 3 };

export function withTable<T>(file: string, read: (table: Table) => T): T {
  const descriptor = fs.openSync(file, 'r');
  try {
    return read(describeTable(descriptor));
  } finally {
    fs.closeSync(descriptor);
  }
}

/** `name` must be ASCII. Undefined where this table says nothing of it. */
export function findRefRecord(table: Table, name: string): RefRecord | undefined {
  // The blocks are sorted and of one size. The ref is in the last one that starts early enough.
  let low = 0;
  let high = Math.ceil(table.refsEnd / table.blockSize) - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    const [first] = refsInBlock(table, middle);
    if (first && first.name <= name) low = middle;
    else high = middle - 1;
  }
  for (const ref of refsInBlock(table, low)) {
    if (ref.name >= name) return ref.name === name ? ref.record : undefined;
  }
  return undefined;
}

/** Logs are sorted by ref, and then newest first. */
export function firstLogRecord({ descriptor, logsStart, oidSize }: Table): LogRecord | undefined {
  if (logsStart === undefined) return undefined;
  const size = readAt(descriptor, logsStart, BLOCK_HEADER_SIZE).readUIntBE(1, 3);
  // The size is that of the inflated block, and deflating can add a little.
  const deflated = readAt(descriptor, logsStart + BLOCK_HEADER_SIZE, size * 2);
  const block = new Cursor(zlib.inflateSync(deflated), 0);
  const { key, type } = block.key('');
  const ref = key.slice(0, -LOG_KEY_TAIL_SIZE);
  if (type === 0) return { ref };

  const oid = block.bytes(oidSize * 2).toString('hex', oidSize);
  // The committer's name and address come before the time, and the time zone after it.
  block.text();
  block.text();
  const seconds = block.number();
  block.bytes(2);
  return { ref, entry: { oid, seconds, message: block.text().replace(/\n$/, '') } };
}

function describeTable(descriptor: number): Table {
  const header = readAt(descriptor, 0, 32);
  const signature = header.toString('latin1', 0, 5);
  if (signature !== 'REFT\x01' && signature !== 'REFT\x02') throw new Error('Unknown reftable');
  const headerSize = signature === 'REFT\x01' ? 24 : 28;
  const blockSize = header.readUIntBE(5, 3);
  if (blockSize === 0) throw new Error('Unaligned reftable');

  const fieldsStart = fs.fstatSync(descriptor).size - FOOTER_FIELDS_SIZE;
  const footer = readAt(descriptor, fieldsStart, FOOTER_FIELDS_SIZE);
  const objectsStart = Number(footer.readBigUInt64BE(8) >> 5n);
  const logsStart = Number(footer.readBigUInt64BE(24));
  const hasOnlyLogs = header.toString('latin1', headerSize, headerSize + 1) === 'g';
  return {
    descriptor,
    headerSize,
    blockSize,
    oidSize: header.toString('latin1', 24, headerSize) === 's256' ? 32 : 20,
    firstUpdate: Number(header.readBigUInt64BE(8)),
    refsEnd: hasOnlyLogs ? 0 : objectsStart || logsStart || fieldsStart - headerSize,
    logsStart: hasOnlyLogs ? headerSize : logsStart || undefined,
  };
}

/** None in a block of another kind. */
function* refsInBlock(table: Table, index: number): Generator<{ name: string; record: RefRecord }> {
  const block = readAt(table.descriptor, index * table.blockSize, table.blockSize);
  const start = index === 0 ? table.headerSize : 0;
  if (block.toString('latin1', start, start + 1) !== 'r') return;
  // The block ends with offsets of three bytes each, and their count.
  const countAt = block.readUIntBE(start + 1, 3) - 2;
  const recordsEnd = countAt - 3 * block.readUInt16BE(countAt);
  const cursor = new Cursor(block, start + BLOCK_HEADER_SIZE);
  let name = '';
  while (cursor.position < recordsEnd) {
    const { key, type } = cursor.key(name);
    name = key;
    const update = table.firstUpdate + cursor.number();
    yield { name, record: { update, ...readRefValue(cursor, type, table.oidSize) } };
  }
}

function readRefValue(cursor: Cursor, type: number, oidSize: number): Partial<RefRecord> {
  if (type === REF_TYPES.deleted) return {};
  if (type === REF_TYPES.symbolic) return { target: cursor.text() };
  if (type === REF_TYPES.plain) return { oid: cursor.bytes(oidSize).toString('hex') };
  if (type !== REF_TYPES.peeled) throw new Error('Unknown kind of ref');
  return { oid: cursor.bytes(oidSize * 2).toString('hex', 0, oidSize) };
}

function readAt(descriptor: number, position: number, most: number): Buffer {
  const bytes = Buffer.allocUnsafe(most);
  return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, most, position));
}

class Cursor {
  constructor(
    private readonly block: Buffer,
    public position: number,
  ) {}

  bytes(count: number): Buffer {
    if (this.position + count > this.block.length) throw new Error('Truncated reftable');
    this.position += count;
    return this.block.subarray(this.position - count, this.position);
  }

  /** Seven bits to a byte, as in a pack's offsets. */
  number(): number {
    let value = -1;
    for (;;) {
      const byte = this.block.readUInt8(this.position++);
      value = (value + 1) * 0x80 + (byte & 0x7f);
      if (byte < 0x80) return value;
    }
  }

  text(): string {
    return this.bytes(this.number()).toString();
  }

  /** A key is stored as how much of the one before it is kept, and what follows that. */
  key(previous: string): { key: string; type: number } {
    const kept = previous.slice(0, this.number());
    const lengthAndType = this.number();
    const rest = this.bytes(lengthAndType >> 3).toString('latin1');
    return { key: kept + rest, type: lengthAndType & 7 };
  }
}
