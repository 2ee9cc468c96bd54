import { charset } from '../../core/values/charset';
import { defineEntry, expanded, flag, path } from '../../core/job';
import { encode } from '../../core/values/encode';

export default defineEntry({
  title: 'Write to file',
  summary: 'Writes a text to a file.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    file: path('filename', 'write'),
    createFolder: flag('createParentFolder'),
    append: flag('appendFile'),
    content: expanded('content'),
    encoding: expanded('encoding'),
  },
  async run({ options: { file: name, createFolder, append, content, encoding }, entry }) {
    const file = entry.file(name);
    const written = charset(encoding);
    const text = encode(content, written, {});
    const continues = append && written.mark.length > 0 && Boolean((await file.stat())?.size);
    if (createFolder) {
      await file.parent().createFolder();
    }
    const bytes = Buffer.concat(continues ? [text] : [written.mark, text]);
    await (append ? file.writeAll(bytes, { append }) : file.writeWhole(bytes));
    return true;
  },
});
