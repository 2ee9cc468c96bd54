import java.lang.reflect.Array;
import java.util.Date;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Objects;

/** The objects that users' code holds by number. Of arrays and dates it holds a copy, which is kept alike. */
final class Handles {
  private final Map<Long, Object> objects = new HashMap<>();
  private final Map<Object, Long> ids = new IdentityHashMap<>();
  /** Each copied object as the other side last saw it. */
  private final Map<Object, Object> seen = new IdentityHashMap<>();
  private long lastId;

  Object get(long id) {
    return objects.get(id);
  }

  long idOf(Object object) {
    Long id = ids.get(object);
    if (id != null) return id;
    put(++lastId, object);
    return lastId;
  }

  /** The other side gives negative numbers. */
  void put(long id, Object object) {
    objects.put(id, object);
    ids.put(object, id);
  }

  void release(long id) {
    Object object = objects.remove(id);
    ids.remove(object);
    seen.remove(object);
  }

  boolean isSeen(Object object) {
    return seen.containsKey(object);
  }

  void noteSeen(Object object) {
    if (object instanceof Date) {
      seen.put(object, ((Date) object).clone());
      return;
    }
    int length = Array.getLength(object);
    Object copy = Array.newInstance(object.getClass().getComponentType(), length);
    System.arraycopy(object, 0, copy, 0, length);
    seen.put(object, copy);
  }

  boolean hasChanged(Object object) {
    Object before = seen.get(object);
    if (!(object instanceof Object[])) return !Objects.deepEquals(object, before);
    Object[] items = (Object[]) object;
    for (int at = 0; at < items.length; at++) if (items[at] != ((Object[]) before)[at]) return true;
    return false;
  }
}
