import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;

/** Calls the users' libraries, which are not there when the bridge is compiled. */
final class Reflect {
  static Object create(String className, Object... args) throws Exception {
    for (Constructor<?> constructor : Class.forName(className).getConstructors())
      if (takes(constructor, args)) return constructor.newInstance(args);
    throw new NoSuchMethodException("this version of the library cannot create a " + className);
  }

  /** A static method if the target is a class. */
  static Object call(Object target, String name, Object... args) throws Exception {
    Class<?> type = target instanceof Class ? (Class<?>) target : target.getClass();
    for (Method method : type.getMethods()) {
      if (!method.getName().equals(name) || !takes(method, args)) continue;
      if (!Modifier.isPublic(method.getDeclaringClass().getModifiers())) method.setAccessible(true);
      try {
        return method.invoke(target, args);
      } catch (InvocationTargetException wrapper) {
        if (wrapper.getCause() instanceof Error) throw (Error) wrapper.getCause();
        throw (Exception) wrapper.getCause();
      }
    }
    throw new NoSuchMethodException("this version of the library has no " + type.getName() + "." + name);
  }

  static Object constant(String className, String name) throws Exception {
    return Class.forName(className).getField(name).get(null);
  }

  private static boolean takes(Executable executable, Object[] args) {
    Class<?>[] types = executable.getParameterTypes();
    if (types.length != args.length) return false;
    for (int at = 0; at < types.length; at++) {
      Class<?> type = types[at] == int.class ? Integer.class : types[at] == boolean.class ? Boolean.class : types[at];
      if (args[at] != null && !type.isInstance(args[at])) return false;
    }
    return true;
  }
}
