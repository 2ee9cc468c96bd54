/** The keys that the S3 steps save. They reach the file layer as variables of that one step. */
import { type Option, secret } from '../../../core/model/options';
import type { Variables } from '../../../core/variables/variables';

type KeyName = 'accessKey' | 'secretKey';

export const keyOptions = (
  accessTag: string,
  secretTag: string,
): Record<KeyName, Option<string>> => ({
  accessKey: secret(accessTag),
  secretKey: secret(secretTag),
});

export function useKeys(
  variables: Variables,
  { accessKey, secretKey }: Readonly<Record<KeyName, string>>,
): void {
  if (!accessKey || !secretKey) {
    return;
  }
  variables.set('aws.accessKeyId', accessKey);
  variables.set('aws.secretKey', secretKey);
}
