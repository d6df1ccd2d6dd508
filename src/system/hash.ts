export async function sha256(content: string | Buffer): Promise<string> {
  // Loaded here because most switches hash nothing.
  const { createHash } = await import('node:crypto');
  return createHash('sha256').update(content).digest('hex');
}
