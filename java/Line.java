import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.Arrays;

/** The other half of src/jvm/line.ts: two named pipes, for callers that wait with their whole thread. */
final class Line {
  private static final int REPLY = 0, OUT = 1, ERR = 2, PULSE = 3;
  private static final long LOOK_MILLIS = 25;
  private static final long PULSE_MILLIS = 200;

  private final OutputStream replies;
  private boolean isBusy;

  private Line(OutputStream replies) {
    this.replies = replies;
  }

  /** The folder appears on first need. A message could not say so, as it might wait behind one that is half sent. */
  static void serve(File folder) throws Exception {
    while (!folder.exists()) Thread.sleep(LOOK_MILLIS);
    try (OutputStream replies = new FileOutputStream(new File(folder, "replies"));
        DataInputStream calls = new DataInputStream(new BufferedInputStream(new FileInputStream(new File(folder, "calls"))))) {
      Line line = new Line(replies);
      System.setOut(line.printer(OUT, System.out));
      System.setErr(line.printer(ERR, System.err));
      Bridge.inBackground(() -> {
        while (true) {
          Thread.sleep(PULSE_MILLIS);
          line.sendIfBusy(PULSE, null);
        }
      });
      ObjectCalls objects = new ObjectCalls();
      while (true) line.answer(objects, Wire.readMessage(calls).body);
    }
  }

  private void answer(ObjectCalls objects, Args message) throws IOException {
    synchronized (this) {
      isBusy = true;
    }
    byte[] reply;
    try {
      reply = Wire.frame(REPLY, Arrays.asList(true, objects.answer(message.text(0), message.list(1))));
    } catch (Throwable error) {
      reply = Wire.frame(REPLY, Arrays.asList(false, Failures.describe(error), Failures.missingClass(error)));
    }
    synchronized (this) {
      isBusy = false;
      replies.write(reply);
    }
  }

  private synchronized boolean sendIfBusy(int channel, Object body) throws IOException {
    if (isBusy) replies.write(Wire.frame(channel, body));
    return isBusy;
  }

  /** During a call nobody reads the usual output, which would fill up and stop it. */
  private PrintStream printer(int channel, PrintStream usual) throws IOException {
    return new PrintStream(new OutputStream() {
      @Override
      public void write(int one) throws IOException {
        write(new byte[] {(byte) one}, 0, 1);
      }

      @Override
      public void write(byte[] bytes, int from, int length) throws IOException {
        if (!sendIfBusy(channel, Arrays.copyOfRange(bytes, from, from + length))) usual.write(bytes, from, length);
      }
    }, true, "UTF-8");
  }
}
