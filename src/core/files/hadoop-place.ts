import { quote, UnsupportedError } from '../errors';
import { type Option, refined, text } from '../model/options';

/** What Spoon saves for a name that belongs to no cluster. */
const NO_CLUSTER = /^(|local|<static>|s3|(local|static|s3)-(source|dest)-file-\d*)$/i;

/** Where a file of a Hadoop type is. A path on a cluster must never be taken for a local one. */
export function hadoopPlace(tag: string): Option<undefined> {
  return refined(text(tag, { about: 'A named cluster is refused.' }), (name) => {
    if (!NO_CLUSTER.test(name)) {
      throw new UnsupportedError(
        `the Hadoop cluster ${quote(name)} is not supported; only local and s3: names are`,
      );
    }
    return undefined;
  });
}
