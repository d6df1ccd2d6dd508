import type { Flaw } from '../reader.ts';
import type { Layout } from './lock.ts';

/** A linker chosen on the command line stands. One that only another branch's config chose does not. */
export function checkLayout(
  layout: Layout | undefined,
  noted: string | undefined,
): { flaws: Flaw[]; noted?: string } {
  if (layout?.installed === undefined) return { flaws: [], noted: layout?.configured };
  const { installed, configured, standard } = layout;
  const wanted = configured ?? (noted === installed ? standard : installed);
  if (wanted === installed) return { flaws: [], noted: configured };
  return {
    flaws: [{ text: `installed with the ${installed} linker instead of ${wanted}` }],
    noted: noted === installed ? noted : configured,
  };
}
