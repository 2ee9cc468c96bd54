import java.util.ArrayList;
import java.util.List;

/** A list that came over the wire. */
final class Args extends ArrayList<Object> {
  private static final long serialVersionUID = 1;

  String text(int at) {
    return (String) get(at);
  }

  int integer(int at) {
    return ((Number) get(at)).intValue();
  }

  boolean flag(int at) {
    return Boolean.TRUE.equals(get(at));
  }

  Args list(int at) {
    return (Args) get(at);
  }

  @SuppressWarnings("unchecked")
  List<Args> rows(int at) {
    return (List<Args>) get(at);
  }
}
