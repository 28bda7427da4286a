/** Joins pieces into buffers of at least `minBytes`. Only the last is smaller, and none is empty. */
export async function* gathered(
  pieces: AsyncIterable<string | Buffer>,
  minBytes: number,
  signal: AbortSignal,
): AsyncGenerator<Buffer> {
  let [size, parts] = [0, [] as Buffer[]];
  for await (const piece of pieces) {
    signal.throwIfAborted();
    const part = typeof piece === 'string' ? Buffer.from(piece) : piece;
    parts.push(part);
    if ((size += part.length) < minBytes) continue;
    yield Buffer.concat(parts);
    [size, parts] = [0, []];
  }
  if (size > 0) yield Buffer.concat(parts);
}
