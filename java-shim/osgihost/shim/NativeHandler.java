package osgihost.shim;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;

/** Sends the calls on a JDK proxy to a Rust closure, which JNI alone cannot do. */
final class NativeHandler implements InvocationHandler {
    private final long id;

    private NativeHandler(long id) {
        this.id = id;
    }

    static Object proxy(long id, Class<?>[] interfaces) {
        ClassLoader loader = null;
        for (int i = 0; i < interfaces.length && loader == null; i++) {
            loader = interfaces[i].getClassLoader();
        }
        return Proxy.newProxyInstance(loader, interfaces, new NativeHandler(id));
    }

    /** An exception of the named class, as the method's interface sees it, if one can be made. */
    static Throwable throwable(Method method, String className, String message, String description) {
        if (className == null) {
            return new RuntimeException(description);
        }
        try {
            Class<?> type = Class.forName(className, true, method.getDeclaringClass().getClassLoader());
            return type.asSubclass(Throwable.class).getConstructor(String.class).newInstance(message);
        } catch (ReflectiveOperationException | ClassCastException e) {
            return new RuntimeException(description);
        }
    }

    @Override
    public Object invoke(Object proxy, Method method, Object[] arguments) {
        if (method.getDeclaringClass() != Object.class) {
            return dispatch(id, method, method.getName(), arguments == null ? new Object[0] : arguments);
        }
        switch (method.getName()) {
            case "equals":
                return proxy == arguments[0];
            case "hashCode":
                return System.identityHashCode(proxy);
            default:
                return "osgi-host callback " + id;
        }
    }

    private static native Object dispatch(long id, Method method, String name, Object[] arguments);
}
