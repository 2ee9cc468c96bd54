import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';

/** A zip of some files. A name's `__/` becomes `../`, which the library would refuse. */
export async function zipOf(
  files: Record<string, string | Buffer>,
  compress = true,
): Promise<Buffer> {
  const archive = new ZipFile();
  for (const [name, content] of Object.entries(files)) {
    archive.addBuffer(Buffer.from(content), name, { compress, mtime: new Date(2020, 0, 2) });
  }
  archive.end();
  return Buffer.from(
    (await buffer(archive.outputStream)).toString('latin1').replaceAll('__/', '../'),
    'latin1',
  );
}

/** A tar of some members, each given by name, content and kind. */
export function tarOf(members: [name: string, content: string, kind?: string][]): Buffer {
  const blocks = members.flatMap(([name, content, kind = '0']) => {
    const header = Buffer.alloc(512);
    header.write(name);
    header.write(content.length.toString(8), 124);
    header.write(`        ${kind}`, 148);
    header.write(`${header.reduce((sum, byte) => sum + byte, 0).toString(8)}\0`, 148);
    return [header, Buffer.from(content.padEnd(Math.ceil(content.length / 512) * 512, '\0'))];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}
