/** Unlike Promise.all, leaves nothing running when it fails, so that a rollback sees the outcome. */
export async function settleAll(work: Promise<unknown>[]): Promise<void> {
  for (const outcome of await Promise.allSettled(work)) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
}
