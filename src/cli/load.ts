import path from 'node:path';
import { DefinitionError } from '../core/errors';
import { resolveFile } from '../core/files/resolve';
import type { Definition } from '../core/model/definition';
import type { Session } from '../core/run/session';
import { Variables } from '../core/variables/variables';
import type { CommandLine } from './command-line';
import { EXIT, ExitError } from './exit-codes';
import { loadStored } from './repository';
import type { Tool } from './tool';

/** The definition that the command line names. */
export async function loadNamed(
  tool: Tool,
  line: CommandLine,
  { loader }: Session,
): Promise<Definition> {
  const stored = line.value('trans') || line.value('job');
  if (stored && (loader.repository || !line.value('file'))) {
    return loadStored(tool, line, loader.repository, stored);
  }
  const name = new Variables().expand(line.value('file'));
  const resource = line.value('jarfile');
  if (!name && !resource) {
    const option = tool.kind === 'job' ? 'job' : 'trans';
    throw new ExitError(
      `no ${tool.kind} is named; use -file=FILE, or -rep with -${option}, ` +
        `or see ${tool.name} -help`,
      EXIT.notLoaded,
    );
  }
  try {
    if (resource) {
      return await loader.loadFile(
        await (await import('./commands/jar-file')).findResource(resource),
        tool.kind,
      );
    }
    const isRelative = !path.isAbsolute(name) && !/^\w+:/.test(name);
    return await loader.loadFile(
      resolveFile(isRelative ? path.join(line.value('initialDir'), name) : name),
      tool.kind,
    );
  } catch (error) {
    throw ExitError.from(
      error,
      error instanceof DefinitionError ? EXIT.notLoaded : tool.unreadableCode,
    );
  }
}
