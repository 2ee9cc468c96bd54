import type { Variables } from '../core/variables/variables';

/** A setting of the file layer: `vfs.sftp.identity.HOST`, or else `vfs.sftp.identity`. */
export function vfsSetting(
  variables: Variables | undefined,
  name: string,
  host: string,
): string | undefined {
  return variables?.get(`vfs.${name}.${host}`) || variables?.get(`vfs.${name}`) || undefined;
}
