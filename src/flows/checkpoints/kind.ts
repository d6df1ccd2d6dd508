// Copies of work that is still in the working tree. Only the user brings one back.
import { findSurplusCheckpoints, listCheckpoints } from '../../stash/checkpoints/list.ts';
import { type KeptKind, pastItemOf } from '../kept/kind.ts';

export const CHECKPOINT_KIND: KeptKind = {
  listPast: async (repo) => (await listCheckpoints(repo)).map(pastItemOf),
  listSurplus: findSurplusCheckpoints,
};
