/** The names that `wanted` may be a slip for, nearest first. */
export async function nearNames(wanted: string, names: Iterable<string>): Promise<string[]> {
  const { distance } = await import('fastest-levenshtein');
  const typed = wanted.toLowerCase();
  const tolerance = Math.max(2, Math.floor(typed.length / 3));
  return [...names]
    .map((name) => ({ name, edits: distance(typed, name.toLowerCase()) }))
    .filter(
      ({ name, edits }) =>
        edits <= Math.min(tolerance, typed.length - 1) ||
        (typed.length > 2 && name.toLowerCase().includes(typed)),
    )
    .sort((a, b) => a.edits - b.edits)
    .slice(0, 3)
    .map(({ name }) => name);
}
