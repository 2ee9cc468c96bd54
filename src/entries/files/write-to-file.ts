import { charset } from '../../core/values/charset';
import { defineEntry, expanded, flag, path } from '../../core/job';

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
    const { mark, encode } = charset(encoding);
    const continues = append && mark.length > 0 && Boolean((await file.stat())?.size);
    if (createFolder) {
      await file.parent().createFolder();
    }
    await file.writeAll(continues ? encode(content) : Buffer.concat([mark, encode(content)]), {
      append,
    });
    return true;
  },
});
