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
