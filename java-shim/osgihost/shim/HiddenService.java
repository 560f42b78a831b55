package osgihost.shim;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Collection;

/**
 * A service that is also the FindHook which keeps it from every bundle but the framework.
 *
 * <p>The hook runs at each service look-up, which is too often to cross into Rust.
 */
final class HiddenService implements InvocationHandler {
    private final Object service;
    private final Object frameworkContext;
    private volatile Object reference;

    private HiddenService(Object service, Object frameworkContext) {
        this.service = service;
        this.frameworkContext = frameworkContext;
    }

    /** `service` is a proxy that has FindHook among its interfaces. */
    Object proxy() {
        Class<?> type = service.getClass();
        return Proxy.newProxyInstance(type.getClassLoader(), type.getInterfaces(), this);
    }

    void hide(Object reference) {
        this.reference = reference;
    }

    @Override
    public Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
        if (!method.getName().equals("find")) {
            return Proxy.getInvocationHandler(service).invoke(proxy, method, arguments);
        }
        if (arguments[0] != frameworkContext && reference != null) {
            ((Collection<?>) arguments[4]).remove(reference);
        }
        return null;
    }
}
