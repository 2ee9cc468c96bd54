/** Converts the line ends of a transfer as text. A CR at the end of a chunk waits for the next. */
export async function* withLineEnds(
  chunks: AsyncIterable<Buffer>,
  lineEnd: string,
): AsyncGenerator<Buffer> {
  let held = '';
  for await (const chunk of chunks) {
    const text = held + chunk.toString('latin1');
    held = text.endsWith('\r') ? '\r' : '';
    yield Buffer.from(
      text.slice(0, text.length - held.length).replace(/\r?\n/g, lineEnd),
      'latin1',
    );
  }
  if (held) {
    yield Buffer.from(held);
  }
}
