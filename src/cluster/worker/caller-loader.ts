import type { DefinitionKind, DefinitionOf, Origin } from '../../core/model/definition';
import { Loader, type Reference } from '../../core/model/loader';
import type { Repository } from '../../core/model/repository';
import type { Variables } from '../../core/variables/variables';
import { packOrigin, unpackDefinition } from '../definitions';
import type { LinkToCaller, Order, SentDefinition } from '../protocol';

function callerRepository(link: LinkToCaller, login: NonNullable<Order['repository']>): Repository {
  const unpack = <K extends DefinitionKind>(kind: K, sent?: SentDefinition): DefinitionOf<K> | undefined =>
    sent && unpackDefinition(sent, kind);
  return {
    ...login,
    load: async (kind, directory, name) => unpack(kind, await link.ask('stored', { kind, directory, name })),
    loadById: async (kind, id) => unpack(kind, await link.ask('stored', { kind, id })),
    list: (what, directory) => link.ask('list', { what, directory }),
    objects: (kind, directory) => link.ask('objects', { kind, directory }),
    close: async () => undefined,
  };
}

/** Gets every definition from the caller. */
export class CallerLoader extends Loader {
  constructor(
    private readonly link: LinkToCaller,
    login: Order['repository'],
  ) {
    super(login && callerRepository(link, login));
  }

  override async load<K extends DefinitionKind>(
    kind: K,
    wanted: Reference,
    caller: Origin,
    variables: Variables,
  ): Promise<DefinitionOf<K>> {
    const request = { reference: { ...wanted, kind }, from: packOrigin(caller), variables: [...variables] };
    return unpackDefinition(await this.link.ask('load', request), kind);
  }
}
