import fuzzysort from 'fuzzysort';
import { hasInOrder } from '../text.ts';
import type { Match, PickerRow } from './rows.ts';

/** Scoring ten thousand names takes longer than a key may, and nobody reads that far. */
const MOST_SCORED = 300;

/** Best first. A row that is found only by one of its files comes after all that are found by name. */
export function searchRows<T extends PickerRow>(rows: readonly T[], typed: string): Match<T>[] {
  const query = typed.trim();
  if (query === '') return rows.map((row) => ({ row }));

  const likely = likelyFirst(rows, query);
  const scored = likely.slice(0, MOST_SCORED).flatMap((row) => {
    const result = fuzzysort.single(query, row.name);
    if (!result) return [];
    // Of matches that are about as good, the one higher in the list wins, and the current branch
    // is no place to go.
    const nudge = row.isCurrent ? -0.05 : 0.05 / (1 + rows.indexOf(row) / 5);
    const rank = row.name === query ? Number.MAX_VALUE : result.score + nudge;
    return { row, indexes: result.indexes, rank };
  });
  scored.sort((a, b) => b.rank - a.rank);
  const byName = [...scored, ...likely.slice(MOST_SCORED).map((row) => ({ row }))];

  const hasMatchingName = new Set(likely.filter(({ keywords }) => keywords));
  const hasQuery = (file: string): boolean => folded(file).includes(folded(query));
  const byFile = rows
    .filter((row) => row.keywords && !hasMatchingName.has(row))
    .map((row) => ({ row, keyword: row.keywords?.find(hasQuery) }))
    .filter(({ keyword }) => keyword !== undefined);
  return [...byName, ...byFile];
}

/** The rows whose names have the letters of each word in order, roughly the best first. */
function likelyFirst<T extends PickerRow>(rows: readonly T[], query: string): T[] {
  const text = folded(query);
  const words = text.split(' ');
  const [exact, atWordStart, inOnePiece, scattered]: [T[], T[], T[], T[]] = [[], [], [], []];
  for (const row of rows) {
    const name = folded(row.name);
    const at = name.indexOf(text);
    if (name === text) exact.push(row);
    else if (at === 0 || (at > 0 && '/-_.'.includes(name.charAt(at - 1)))) atWordStart.push(row);
    else if (at > 0) inOnePiece.push(row);
    else if (words.every((word) => hasInOrder(name, word))) scattered.push(row);
  }
  return [...exact, ...atWordStart, ...inOnePiece, ...scattered];
}

/** Without case and accents, as fuzzysort compares. */
function folded(text: string): string {
  const isAscii = !/[^ -~]/.test(text);
  return (isAscii ? text : text.normalize('NFD').replace(/[\u0300-\u036f]/g, '')).toLowerCase();
}
