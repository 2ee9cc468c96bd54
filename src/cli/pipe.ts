import { STANDARD_OUTPUT } from '../core/files/descriptor';
import { reserveOutput } from '../core/log/console';
import type { XmlNode } from '../core/model/xml';
import { Variables } from '../core/variables/variables';
import { parametersFor } from './parameters';
import type { CommandContext } from './tool';

function namesOutput(node: XmlNode, variables: Variables): boolean {
  if (node.children.length > 0) {
    return node.children.some((child) => namesOutput(child, variables));
  }
  return /^[/$%]/.test(node.text) && STANDARD_OUTPUT.test(variables.expand(node.text));
}

/** If a step will write to standard output, the log goes to standard error from its first line. */
export async function keepPipeClean({ line, load }: CommandContext): Promise<void> {
  try {
    const definition = await load();
    const given = parametersFor(definition, line);
    const variables = new Variables(
      definition.parameters.map(({ name, default: fallback }) => [name, given[name] || fallback]),
    );
    if (definition.node.all('step').some((step) => namesOutput(step, variables))) {
      reserveOutput();
    }
  } catch {
    // The run meets the same error, and reports it.
  }
}
