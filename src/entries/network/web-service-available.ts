import { defineEntry, expanded } from '../../core/job';
import { probe, probeOptions } from '../../network/http/available';

export default defineEntry({
  title: 'Check webservice availability',
  summary: 'Is true if a URL answers.',
  traits: { effects: 'reads', state: 'none', placement: 'with-run' },
  options: { url: expanded('url'), ...probeOptions },
  async run({ options, entry }) {
    await probe(options.url, options, entry.signal);
    return true;
  },
});
