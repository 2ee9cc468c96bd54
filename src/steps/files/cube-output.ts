import { defineStep, flag, group, path, streamRows } from '../../core/engine';
import { gzipSink } from '../../formats/archives/compress';
import type { Sink } from '../../core/files/virtual-file';
import { encodeLayout, rowEncoder } from '../../formats/binary-rows/write';

export default defineStep({
  title: 'Serialize to file',
  summary: "Writes rows to a file in Kettle's own binary format.",
  traits: { effects: 'writes', state: 'run', placement: 'anywhere', passesRows: true },
  options: {
    file: group('file', {
      name: path('name', 'write'),
      addToResult: flag('add_to_result_filenames'),
      onlyWithRows: flag('do_not_open_newfile_init'),
    }),
  },
  async open({ options: { file: options }, step }) {
    const create = async (): Promise<Sink> => {
      const file = step.outputFile(options.name);
      const sink = gzipSink(await file.create());
      step.onClose(() => sink.close());
      if (options.addToResult) {
        step.addResultFile(file);
      }
      return sink;
    };
    return { create, early: options.onlyWithRows ? undefined : await create() };
  },
  prepare({ step, input, opened }) {
    const header = encodeLayout(input);
    const encode = rowEncoder(input);
    return streamRows(input, async function* (batches) {
      let sink = opened().early;
      await sink?.write(header);
      for await (const batch of batches) {
        if (!sink) {
          sink = await opened().create();
          await sink.write(header);
        }
        await sink.write(encode(batch));
        step.counters.output += batch.length;
        yield batch;
      }
    });
  },
});
