import type { DefinitionKind, DefinitionOf, Origin } from '../../core/model/definition';
import { Loader, type Reference } from '../../core/model/loader';
import type { Repository } from '../../core/model/repository';
import type { Variables } from '../../core/variables/variables';
import { packOrigin, unpackDefinition } from '../definitions';
import type { CallerPeer, RunRequest, SentDefinition } from '../protocol';

function callerRepository(
  peer: CallerPeer,
  login: NonNullable<RunRequest['repository']>,
): Repository {
  const unpack = <K extends DefinitionKind>(
    kind: K,
    sent?: SentDefinition,
  ): DefinitionOf<K> | undefined => sent && unpackDefinition(sent, kind);
  return {
    ...login,
    load: async (kind, directory, name) =>
      unpack(kind, await peer.ask('stored', { kind, directory, name })),
    loadById: async (kind, id) => unpack(kind, await peer.ask('stored', { kind, id })),
    list: (what, directory) => peer.ask('list', { what, directory }),
    objects: (kind, directory) => peer.ask('objects', { kind, directory }),
    close: async () => undefined,
  };
}

/** Gets every definition from the caller. */
export class CallerLoader extends Loader {
  constructor(
    private readonly peer: CallerPeer,
    login: RunRequest['repository'],
  ) {
    super(login && callerRepository(peer, login));
  }

  override async load<K extends DefinitionKind>(
    kind: K,
    wanted: Reference,
    caller: Origin,
    variables: Variables,
  ): Promise<DefinitionOf<K>> {
    const request = {
      reference: { ...wanted, kind },
      from: packOrigin(caller),
      variables: [...variables],
    };
    return unpackDefinition(await this.peer.ask('load', request), kind);
  }
}
