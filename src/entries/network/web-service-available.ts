import { defineEntry, expanded } from '../../core/job';
import { probe, probeOptions } from '../../network/http/available';

export default defineEntry({
  summary: 'Is true if a URL answers.',
  options: { url: expanded('url'), ...probeOptions },
  async run({ options, entry }) {
    await probe(options.url, options, entry.signal);
    return true;
  },
});
