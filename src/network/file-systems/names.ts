/** The names of files on servers. Their clients load on first use. */
import { KettleError, quote } from '../../core/errors';
import { hideSecret } from '../../core/log/secrets';
import type { Variables } from '../../core/variables/variables';
import { unescapePath } from '../../core/files/file-name';
import { type FileSystem, MountedFile } from '../../core/files/mounted-file';
import type { Scheme } from '../../core/files/resolve';
import type { Logger } from '../../core/log/logger';

export interface Place {
  readonly scheme: string;
  /** The URI up to the path, with the login. */
  readonly root: string;
  readonly user: string;
  readonly password: string;
  readonly host: string;
  readonly port: number | undefined;
  readonly variables: Variables | undefined;
  readonly log?: Logger;
}

const NAME = new RegExp(
  String.raw`^((\w+):\/\/(?:([^/:?#]*)(?::(?!\d+\?)([^/]*))?@)?` +
    String.raw`(?:\[([\da-f:.]+)\]|([^/:?#@]+))(?::(\d+))?)` +
    String.raw`(\/.*|\?.*)?$`,
  'is',
);

/** Also for a file in an archive there. */
export const isOnServer = (name: string): boolean =>
  /^(\w+:)*(https?|s?ftps?|s3[an]?):[/\\]/.test(name);

/** The query of a web address belongs to that one file, and not to its neighbours. */
class WebFile extends MountedFile {
  private readonly plain: MountedFile;

  constructor(
    root: string,
    path: string,
    private readonly query: string,
    open: (address?: string) => Promise<FileSystem>,
    address: string,
  ) {
    super({ root, open: () => open(address) }, path);
    this.plain = new MountedFile({ root, open }, path);
  }

  override get uri(): string {
    return this.plain.uri + this.query;
  }

  override child(relativePath: string): MountedFile {
    return this.plain.child(relativePath);
  }
}

/**
 * `address` is the path and query as they were written, where the file system is for that one file.
 */
type Load = () => Promise<{ default(place: Place, address?: string): FileSystem }>;

export function server(load: Load): Scheme {
  return (name, variables, { signal, log } = {}) => {
    const [, root, scheme, user = '', password = '', ipv6, host = ipv6, port, rest = '/'] =
      NAME.exec(name) ?? [];
    if (!root) {
      const shown = quote(name.replace(/(:\/\/[^:]*:).*@/s, '$1***@'));
      throw new KettleError(
        `${shown} is not of the form scheme://[user[:password]@]host[:port]/path; ` +
          'write a / in a password as %2F',
      );
    }
    const isWeb = scheme.startsWith('http');
    const [, path, query = ''] = (isWeb && /^([^?#]*)(\?[^#]*)?/.exec(rest)) || ['', rest];
    hideSecret(password);
    const login = { user: unescapePath(user), password: hideSecret(unescapePath(password)) };
    const place: Place = {
      scheme,
      root,
      ...login,
      host,
      port: port ? Number(port) : undefined,
      variables,
      log,
    };
    const open = async (address?: string): Promise<FileSystem> => {
      const { stoppable } = await import('./stoppable');
      return stoppable((await load()).default(place, address), host, signal);
    };
    if (isWeb) {
      return new WebFile(
        root,
        unescapePath(path),
        query,
        open,
        path.replace(/\/{2,}/g, '/') + query,
      );
    }
    return new MountedFile({ root, open }, unescapePath(path));
  };
}
