import { writeOut } from '../../core/log/console';
import { EXIT } from '../exit-codes';
import type { CommandContext } from '../tool';

export default async function listParameters({ line, load }: CommandContext): Promise<number> {
  const given = line.pairs('param');
  const { parameters } = await load();
  for (const { name, default: fallback, description } of parameters.toSorted((a, b) =>
    a.name < b.name ? -1 : 1,
  )) {
    const value = given.get(name) ?? '';
    writeOut(
      `Parameter: ${name}=${value}${fallback && `, default=${fallback}`} : ${description}\n`,
    );
  }
  return EXIT.notLoaded;
}
