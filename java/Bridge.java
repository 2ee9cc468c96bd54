import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** Serves pan-kitchen over standard input and output, and ends when its input does. It needs only Java 8. */
public final class Bridge {
  private static final long EXIT_MILLIS = 5000;
  private static final OutputStream OUT = new FileOutputStream(FileDescriptor.out);
  private static final Map<Integer, Channel> CHANNELS = new ConcurrentHashMap<>();

  public static void main(String[] ignored) throws InterruptedException {
    // What a library prints or reads must not touch the messages.
    InputStream raw = new FileInputStream(FileDescriptor.in);
    System.setOut(System.err);
    System.setIn(new java.io.ByteArrayInputStream(new byte[0]));
    try (DataInputStream in = new DataInputStream(new BufferedInputStream(raw, 1 << 16))) {
      Args settings = Wire.readMessage(in).body;
      for (Args property : settings.rows(0)) System.setProperty(property.text(0), property.text(1));
      inBackground(() -> Line.serve(new java.io.File(settings.text(1))));
      while (true) dispatch(Wire.readMessage(in));
    } catch (IOException end) {
      // The parent has ended, in whatever way.
    } catch (Throwable error) {
      error.printStackTrace();
    } finally {
      exit();
    }
  }

  private static void dispatch(Wire.Message message) {
    String operation = message.body.text(0);
    Args args = message.body.list(1);
    Channel channel = CHANNELS.computeIfAbsent(message.channel, Channel::new);
    if (operation.equals("cancel")) channel.cancel();
    else channel.thread.execute(() -> channel.answer(operation, args));
  }

  /** Neither a driver nor a shutdown hook can keep the process alive. */
  private static void exit() throws InterruptedException {
    long deadline = System.currentTimeMillis() + EXIT_MILLIS;
    inBackground(() -> {
      Thread.sleep(2 * EXIT_MILLIS);
      Runtime.getRuntime().halt(1);
    });
    for (Channel channel : CHANNELS.values()) {
      channel.cancel();
      inBackground(() -> channel.thread.execute(() -> channel.answer("close", null)));
    }
    for (Channel channel : CHANNELS.values())
      channel.thread.awaitTermination(deadline - System.currentTimeMillis(), TimeUnit.MILLISECONDS);
    System.exit(0);
  }

  interface Task {
    void run() throws Exception;
  }

  static void inBackground(Task task) {
    new Thread(() -> {
      try {
        task.run();
      } catch (Exception | LinkageError failure) {
        // Nobody waits for it.
      }
    }).start();
  }

  /** One service on a thread of its own, so that one that waits for a lock holds up no other. */
  private static final class Channel {
    final ExecutorService thread = Executors.newSingleThreadExecutor();
    private final int id;
    private volatile Service service;

    Channel(int id) {
      this.id = id;
    }

    void cancel() {
      if (service != null) inBackground(service::cancel);
    }

    void answer(String operation, Args args) {
      byte[] reply;
      try {
        reply = Wire.frame(id, Arrays.asList(true, perform(operation, args)));
      } catch (Throwable error) {
        boolean isFatal = service == null || error instanceof Error || service.isFatal(error);
        List<Object> failure = Arrays.asList(false, Failures.describe(error), isFatal, Failures.missingClass(error));
        reply = Wire.frame(id, failure);
      }
      try {
        synchronized (OUT) {
          OUT.write(reply);
        }
      } catch (IOException gone) {
        // The end of the input follows.
      }
    }

    private Object perform(String operation, Args args) throws Exception {
      if (operation.equals("close")) {
        try {
          if (service != null) service.close();
        } finally {
          CHANNELS.remove(id);
          thread.shutdown();
        }
      } else if (service != null) return service.call(operation, args);
      else if (operation.equals("jdbc")) service = new JdbcSession(new Login(args));
      else if (operation.equals("access")) service = new AccessWriter(args);
      else if (operation.equals("mondrian")) service = new MondrianQuery(args);
      else throw new IllegalArgumentException("there is no service " + operation);
      return null;
    }
  }
}
