/** Output to the caller of the server, in the place of a file. */
import { flag, StartupError, type Step } from '../../core/engine';
import type { VirtualFile } from '../../core/files/virtual-file';

export const servletOption = flag('servlet_output', {
  about: "Writes the body of the server's reply in the place of a file.",
});

export function replyOf({ run }: Step): VirtualFile {
  if (!run.session.reply) {
    throw new StartupError(
      'it writes to the servlet, so it must be started by executeTrans or runTrans of kitchen -serve',
    );
  }
  return run.session.reply;
}
