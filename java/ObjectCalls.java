import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Properties;

/** Answers src/languages/java/bridge/remote.ts: it describes classes, and calls their members. */
final class ObjectCalls {
  private final Handles handles = new Handles();
  private final Members members = new Members();
  private final ScriptLists lists = new ScriptLists();
  private final Crossing crossing = new Crossing(handles, members, lists);
  private final WatchedProperties properties = new WatchedProperties();

  ObjectCalls() {
    properties.putAll(System.getProperties());
    properties.takeChanges();
    System.setProperties(properties);
  }

  Object answer(String operation, Args args) throws Exception {
    switch (operation) {
      case "lineage": return members.lineage(args.text(0));
      case "members": return members.describe(args.text(0));
      case "call": return call(members.get(args.integer(0)), args.get(1), args.list(2), args.list(3), args.rows(4));
      case "content": return crossing.contentOf(objectOf(args));
      case "change": return crossing.changeOf(objectOf(args));
      case "release":
        for (Object id : args) {
          handles.release(((Number) id).longValue());
          lists.release(((Number) id).longValue());
        }
        return null;
      case "settings":
        Locale.setDefault(Crossing.locale(args.text(0)));
        for (Args property : args.rows(1)) {
          if (property.get(1) == null) properties.remove(property.text(0));
          else properties.put(property.text(0), property.text(1));
        }
        properties.takeChanges();
        return null;
      default: throw new IllegalArgumentException("there is no operation " + operation);
    }
  }

  /** Gives whether it threw, its result, the copies that it changed, the lists that it read, the changed properties, and whether memory is short. */
  private Object call(Member member, Object self, Args args, Args changedLists, List<Args> copies) throws Exception {
    Object target = crossing.read(self, member.getDeclaringClass());
    Object[] values = new Object[args.size()];
    Class<?>[] types = member instanceof Field ? new Class<?>[] {((Field) member).getType()} : ((Executable) member).getParameterTypes();
    for (int at = 0; at < values.length; at++) values[at] = crossing.read(args.get(at), types[at]);
    crossing.readAll(changedLists);
    for (Args copy : copies) if (copy.get(1) != null) crossing.fill(objectOf(copy), copy.get(1));
    boolean threw = false;
    Object result;
    try {
      result = perform(member, target, values);
    } catch (InvocationTargetException wrapper) {
      Throwable thrown = wrapper.getCause();
      // Kettle, with its own jars and memory, would not have met these.
      if (thrown instanceof LinkageError || thrown instanceof VirtualMachineError) throw (Error) thrown;
      threw = true;
      result = crossing.write(thrown);
    }
    List<Object> changed = new ArrayList<>();
    for (Args copy : copies) {
      Object change = crossing.changeOf(objectOf(copy));
      if (change != null) changed.add(Arrays.asList(copy.get(0), change));
    }
    Runtime runtime = Runtime.getRuntime();
    boolean isShort = runtime.totalMemory() - runtime.freeMemory() > runtime.maxMemory() / 2;
    return Arrays.asList(threw, result, changed, lists.takeRead(), properties.takeChanges(), isShort);
  }

  private Object objectOf(Args copy) {
    return handles.get(((Number) copy.get(0)).longValue());
  }

  private Object perform(Member member, Object target, Object[] values) throws Exception {
    if (member instanceof Constructor) return crossing.write(((Constructor<?>) member).newInstance(values));
    if (member instanceof Method) return crossing.write(((Method) member).invoke(target, values), ((Method) member).getReturnType());
    Field field = (Field) member;
    if (values.length > 0) field.set(target, values[0]);
    return crossing.write(field.get(target), field.getType());
  }

  private static final class WatchedProperties extends Properties {
    private static final long serialVersionUID = 1;
    private List<Object> changes = new ArrayList<>();

    @Override
    public synchronized Object put(Object name, Object value) {
      changes.add(Arrays.asList(name.toString(), value.toString()));
      return super.put(name, value);
    }

    @Override
    public synchronized void putAll(java.util.Map<?, ?> all) {
      all.forEach(this::put);
    }

    @Override
    public synchronized Object remove(Object name) {
      changes.add(Arrays.asList(name.toString(), null));
      return super.remove(name);
    }

    synchronized List<Object> takeChanges() {
      List<Object> taken = changes;
      changes = new ArrayList<>();
      return taken;
    }
  }
}
