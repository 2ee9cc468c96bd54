import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

final class Failures {
  /** The error and its causes. */
  static List<Throwable> chain(Throwable error) {
    List<Throwable> chain = new ArrayList<>();
    while (error != null && chain.size() < 8 && !chain.contains(error)) {
      chain.add(error);
      Throwable next = error instanceof SQLException ? ((SQLException) error).getNextException() : null;
      error = next != null ? next : error.getCause();
    }
    return chain;
  }

  /** On one line, with each cause that says something new. */
  static String describe(Throwable error) {
    if (error instanceof OutOfMemoryError) return "Java ran out of memory; give it more with -Xmx in PAN_JAVA_OPTIONS";
    StringBuilder text = new StringBuilder();
    for (Throwable cause : chain(error)) {
      String message = cause.getMessage() == null ? cause.toString() : cause.getMessage();
      message = message.trim().replaceAll("\\s*\\R\\s*", " ");
      if (text.indexOf(message) < 0) text.append(text.length() > 0 ? ": " : "").append(message);
    }
    return text.toString();
  }

  /** The class that no jar has, if that is the failure. */
  static String missingClass(Throwable error) {
    if (!(error instanceof ClassNotFoundException || error instanceof NoClassDefFoundError)) return null;
    String name = String.valueOf(error.getMessage());
    return name.contains(" ") ? null : name.replace('/', '.');
  }
}
