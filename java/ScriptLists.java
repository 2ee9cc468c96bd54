import java.util.AbstractList;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The other half of src/languages/java/bridge/script-arrays.ts. As in Rhino, a script's array is a list that cannot be changed here. */
final class ScriptLists {
  private final Map<Long, ScriptList> lists = new HashMap<>();
  private final Set<Long> read = ConcurrentHashMap.newKeySet();

  List<Object> fill(long id, List<Object> items) {
    ScriptList list = lists.computeIfAbsent(id, ScriptList::new);
    list.items = items;
    return list;
  }

  /** The ids of those that have been read since it was last asked. */
  List<Long> takeRead() {
    List<Long> taken = new ArrayList<>(read);
    taken.forEach(read::remove);
    return taken;
  }

  void release(long id) {
    lists.remove(id);
  }

  private final class ScriptList extends AbstractList<Object> {
    private final Long id;
    private volatile List<Object> items;

    ScriptList(Long id) {
      this.id = id;
    }

    @Override
    public Object get(int at) {
      read.add(id);
      return items.get(at);
    }

    @Override
    public int size() {
      read.add(id);
      return items.size();
    }
  }
}
