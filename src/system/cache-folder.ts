/** In the common git directory. It holds every cache and nothing else, so it is safe to delete. */
export const CACHE_FOLDER = 'gitsw-cache';

export function areCachesOff(): boolean {
  return process.env.GITSW_NO_CACHE === '1';
}
