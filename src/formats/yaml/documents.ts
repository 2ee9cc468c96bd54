import { Composer, type Document, LineCounter, Parser, Scalar, visit } from 'yaml';
import { DataError } from '../../core/errors';
import { limit, limitExceeded } from '../../core/limits';

/** Integers are bigints, so a number is a float. */
export type Yaml =
  null | boolean | string | bigint | number | Date | Uint8Array | Yaml[] | Map<Yaml, Yaml>;

/**
 * For each token the library looks up a variable that would make it print the token. Node asks the
 * system each time, which takes a sixth of the parsing.
 */
function withoutEnvironment<T>(work: () => T): T {
  const { env } = process;
  process.env = {};
  try {
    return work();
  } finally {
    process.env = env;
  }
}

function valueOf(document: Document, maxAliasCount: number): Yaml {
  // Kettle's library does not take y and n for Booleans.
  visit(document, (_, node) =>
    node instanceof Scalar && typeof node.value === 'boolean' && node.source?.length === 1
      ? new Scalar(node.source)
      : undefined,
  );
  try {
    return document.toJS({ mapAsMap: true, maxAliasCount }) as Yaml;
  } catch (error) {
    const excessive = error instanceof Error && error.message.startsWith('Excessive alias');
    throw excessive
      ? limitExceeded('PAN_MAX_YAML_ALIASES', 'the YAML has too many aliases')
      : error;
  }
}

/** A document's tree is many times as large as its value, so only one is held at a time. */
export function documentsOf(source: string): Yaml[] {
  const mostAliases = limit('PAN_MAX_YAML_ALIASES');
  const lines = new LineCounter();
  const composer = new Composer({ version: '1.1', intAsBigInt: true, uniqueKeys: false });
  const documents = composer.compose(new Parser(lines.addNewLine).parse(source));
  const values: Yaml[] = [];
  for (;;) {
    const { done, value: document } = withoutEnvironment(() => documents.next());
    if (done) {
      return values;
    }
    const [fault] = document.errors;
    if (fault) {
      const { line, col } = lines.linePos(fault.pos[0]);
      throw new DataError(
        `the YAML is not well-formed: ${fault.message} at line ${line}, column ${col}`,
      );
    }
    values.push(valueOf(document, mostAliases));
  }
}
