import { DataError } from '../../core/errors';
import type { VirtualFile } from '../../core/files/virtual-file';
import type { Activity } from '../../core/run/activity';
import { documentText, placeOf, type Warn, wholeText } from '../document-text';

export const warnerFor =
  (activity: Activity, source: unknown): Warn =>
  (topic, message) =>
    activity.warn(topic, () => `${source}: ${message()}`);

export async function readXmlText(file: VirtualFile, activity: Activity): Promise<string> {
  try {
    return await wholeText(documentText(file.read(), {}, warnerFor(activity, file)));
  } catch (error) {
    throw error instanceof DataError
      ? DataError.from(error, { where: placeOf(error, String(file)) })
      : error;
  }
}
