import { defineEntry, expanded, flag, KettleError } from '../../core/job';

export default defineEntry({
  title: 'Check if connected to repository',
  summary: 'Checks that the job runs with a repository, and perhaps with which and as whom.',
  traits: { effects: 'none', state: 'none', placement: 'with-run' },
  options: {
    checksName: flag('isspecificrep'),
    name: expanded('repname'),
    checksUser: flag('isspecificuser'),
    user: expanded('username'),
  },
  run({ options, entry }) {
    const { repository } = entry.run.session.loader;
    if (!repository) {
      throw new KettleError('the run has no repository');
    }
    const { name, user = options.user } = repository;
    if (options.checksName && name !== options.name) {
      throw new KettleError(`the repository is "${name}", not "${options.name}"`);
    }
    if (options.checksUser && !options.user) {
      throw new KettleError('no user is named');
    }
    if (options.checksUser && user !== options.user) {
      throw new KettleError(`the repository's user is "${user}", not "${options.user}"`);
    }
    return true;
  },
});
