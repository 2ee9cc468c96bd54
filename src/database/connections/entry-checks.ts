import { hasCode, isHarm, StartupError, UnsupportedError } from '../../core/errors';
import { savedOptions } from '../../core/model/option-walk';
import type { Spec } from '../../core/model/options';
import type { XmlNode } from '../../core/model/xml';
import type { Run } from '../../core/run/run';
import { variablesAwaitedBy } from '../../core/variables/references';

/**
 * Refuses an entry's connection whose type we cannot reach. Other faults wait for the entry, as a
 * variable may be set by then.
 */
export async function refuseUnreachableDatabases(
  run: Run,
  spec: Spec,
  node: XmlNode,
): Promise<void> {
  const { variables } = run;
  for (const { option, parent } of savedOptions(spec, node)) {
    const name = option.kind === 'connection' && String(option.read(parent, variables));
    if (!name) {
      continue;
    }
    const { findConnection } = await import('./find-connection');
    await findConnection({ run, variables }, name).catch((error: unknown) => {
      const isCertain =
        error instanceof UnsupportedError || hasCode(error, 'forbidden') || isHarm(error);
      if (isCertain && variablesAwaitedBy(error, variables).length === 0) {
        throw error;
      }
    });
  }
}

/**
 * Fails on an entry's connection whose driver is not installed, unless a variable may yet choose
 * another.
 */
export async function requireDrivers(run: Run, spec: Spec, node: XmlNode): Promise<void> {
  const asker = { run, variables: run.variables };
  for (const { option, parent } of savedOptions(spec, node)) {
    const name = option.kind === 'connection' && String(option.read(parent, run.variables));
    if (!name || name !== parent?.get(option.tag)) {
      continue;
    }
    const { driverDependsOnVariables, findConnection } = await import('./find-connection');
    const missing = (
      await findConnection(asker, name).catch(() => undefined)
    )?.dialect.missingDependency?.();
    if (missing && !(await driverDependsOnVariables(asker, name))) {
      throw new StartupError(`connection "${name}": ${missing}`, {
        code: 'missing-dependency',
        connection: name,
        reason: missing,
      });
    }
  }
}
