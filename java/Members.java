import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Describes classes, and numbers their members. No code of a class runs for that. */
final class Members {
  /** An object's class may be one that no name leads to. */
  private final Map<String, Class<?>> met = new HashMap<>();
  private final List<Member> numbered = new ArrayList<>();

  Member get(int number) {
    return numbered.get(number);
  }

  String nameOf(Class<?> type) {
    met.put(type.getName(), type);
    return type.getName();
  }

  /** Null if there is none. A nested class may be named with a dot. */
  Class<?> find(String name) {
    if (met.containsKey(name)) return met.get(name);
    try {
      return Class.forName(name, false, ClassLoader.getSystemClassLoader());
    } catch (ClassNotFoundException absent) {
      int dot = name.lastIndexOf('.');
      return dot < 0 ? null : find(name.substring(0, dot) + '$' + name.substring(dot + 1));
    }
  }

  /** The names of the class and of all above it, each before those that it extends. */
  List<String> lineage(String name) {
    Class<?> type = find(name);
    if (type == null) return null;
    List<String> names = new ArrayList<>();
    for (Class<?> above : ordered(type)) names.add(nameOf(above));
    return names;
  }

  /** For each public member: its number, name, whether it is static, its type, parameters and a flag. */
  List<Object> describe(String name) {
    Class<?> type = find(name);
    List<Object> all = new ArrayList<>();
    Set<String> taken = new HashSet<>();
    if (!Modifier.isAbstract(type.getModifiers()))
      for (Constructor<?> constructor : sorted(type.getConstructors()))
        if (opens(constructor)) all.add(executable(constructor, "<new>", type));
    // A hidden class is used through the public ones above it.
    for (Class<?> above : ordered(type)) {
      for (Method method : sorted(above.getMethods())) {
        boolean isInherited = above == type || !Modifier.isStatic(method.getModifiers());
        String key = method.getName() + Arrays.toString(method.getParameterTypes());
        if (isInherited && !taken.contains(key) && opens(method) && taken.add(key))
          all.add(executable(method, method.getName(), method.getReturnType()));
      }
    }
    for (Field field : type.getFields()) {
      boolean isFinal = Modifier.isFinal(field.getModifiers());
      if (opens(field) && taken.add(field.getName())) all.add(entry(field, field.getName(), field.getType(), null, isFinal));
    }
    return all;
  }

  private Object executable(Executable executable, String name, Class<?> returns) {
    List<String> parameters = new ArrayList<>();
    for (Class<?> parameter : executable.getParameterTypes()) parameters.add(parameter.getTypeName());
    return entry(executable, name, returns, parameters, executable.isVarArgs());
  }

  private Object entry(Member member, String name, Class<?> type, List<String> parameters, boolean flag) {
    numbered.add(member);
    boolean isStatic = member instanceof Constructor || Modifier.isStatic(member.getModifiers());
    return Arrays.asList(numbered.size() - 1, name, isStatic, type.getTypeName(), parameters, flag);
  }

  /** Reflection gives them in no fixed order. */
  private static <T extends Executable> T[] sorted(T[] all) {
    Arrays.sort(all, Comparator.<T, Boolean>comparing(Executable::isSynthetic).thenComparing(Executable::toString));
    return all;
  }

  private static boolean opens(AccessibleObject member) {
    try {
      member.setAccessible(true);
      return true;
    } catch (RuntimeException closedByItsModule) {
      return false;
    }
  }

  private static List<Class<?>> ordered(Class<?> type) {
    List<Class<?>> all = new ArrayList<>(above(type));
    all.sort(Comparator.comparingInt(one -> -above(one).size()));
    return all;
  }

  private static Set<Class<?>> above(Class<?> type) {
    Set<Class<?>> all = new LinkedHashSet<>();
    all.add(type);
    if (type.getSuperclass() != null) all.addAll(above(type.getSuperclass()));
    for (Class<?> implemented : type.getInterfaces()) all.addAll(above(implemented));
    all.add(Object.class);
    return all;
  }
}
