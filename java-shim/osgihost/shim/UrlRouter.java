package osgihost.shim;

import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.net.URLStreamHandlerFactory;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/**
 * The JVM's one URL handler factory, when several frameworks share the JVM.
 *
 * <p>Left to themselves, frameworks of different makes displace each other's factory, and restore
 * dead ones when they stop. This one serves each URL from the framework whose code is asking.
 */
public final class UrlRouter implements URLStreamHandlerFactory {
    private static final String HANDLER_SERVICE = "org.osgi.service.url.URLStreamHandlerService";
    private static final List<String> OF_THE_JDK =
            Arrays.asList("file", "ftp", "http", "https", "jar", "jmod", "jrt", "mailto");
    private static final List<String> OF_BUNDLE_CONTENT = Arrays.asList("bundle", "bundleentry", "bundleresource");
    private static final List<Tenant> TENANTS = new CopyOnWriteArrayList<>();

    private UrlRouter() {}

    static void install() {
        URL.setURLStreamHandlerFactory(new UrlRouter());
    }

    @Override
    public URLStreamHandler createURLStreamHandler(String protocol) {
        if (OF_THE_JDK.contains(protocol)) {
            return null;
        }
        if (protocol.equals("plurl")) {
            return new Plurl();
        }
        boolean isKnown = OF_BUNDLE_CONTENT.contains(protocol) || protocol.equals("reference");
        return isKnown || serviceFor(protocol) != null ? new Handler() : null;
    }

    /** An older Equinox leaves a factory in place if it has these three methods. */
    public boolean isMultiplexing() {
        return true;
    }

    public void register(Object factory) {}

    public void unregister(Object factory) {}

    /** A newer Equinox leaves a factory in place if it answers `plurl:` URLs. */
    private static final class Plurl extends URLStreamHandler {
        @Override
        protected URLConnection openConnection(URL url) {
            return new URLConnection(url) {
                @Override
                public void connect() {}

                @Override
                public Object getContent() {
                    return (Consumer<Object>) factory -> {};
                }
            };
        }
    }

    /** One framework's class loader. As the context class loader, it marks that framework's threads. */
    static final class Tenant extends ClassLoader {
        private volatile Object framework;

        Tenant(ClassLoader frameworkClasses) {
            super(frameworkClasses);
        }

        void moveIn(Object framework) {
            this.framework = framework;
            TENANTS.add(this);
        }

        void moveOut() {
            TENANTS.remove(this);
            framework = null;
        }

        /** Null unless the framework is running. */
        Object context() {
            Object current = framework;
            return current == null ? null : call(current, "getBundleContext");
        }

        boolean hasDefined(ClassLoader loader) {
            try {
                Object context = isInstance("org.osgi.framework.BundleReference", loader) ? context() : null;
                Object bundle = context == null ? null : call(loader, "getBundle");
                return bundle != null && call(context, "getBundle", call(bundle, "getBundleId")) == bundle;
            } catch (RuntimeException stoppedMeanwhile) {
                // Knopflerfish throws a NullPointerException here, the others an IllegalStateException.
                return false;
            }
        }

        private boolean isInstance(String className, Object object) {
            try {
                return loadClass(className).isInstance(object);
            } catch (ClassNotFoundException e) {
                return false;
            }
        }
    }

    /** The only way to the classes on the stack that Java 8 has too. */
    private static final class Stack extends SecurityManager {
        Class<?>[] classes() {
            return getClassContext();
        }
    }

    /** The JVM keeps one for each protocol, so it has to find the framework at every use. */
    private static final class Handler extends URLStreamHandler {
        @Override
        protected void parseURL(URL url, String text, int start, int limit) {
            Object service = serviceFor(url.getProtocol());
            if (service == null) {
                super.parseURL(url, text, start, limit);
            } else {
                call(service, "parseURL", setter(), url, text, start, limit);
            }
        }

        @Override
        protected String toExternalForm(URL url) {
            Object service = serviceFor(url.getProtocol());
            return service == null ? super.toExternalForm(url) : (String) call(service, "toExternalForm", url);
        }

        @Override
        protected URLConnection openConnection(URL url) throws IOException {
            Object service = serviceFor(url.getProtocol());
            if (service != null) {
                return (URLConnection) call(service, "openConnection", url);
            }
            if (url.getProtocol().equals("reference")) {
                return new URL(url.getFile()).openConnection();
            }
            // A URL inherits the handler of the one that it is relative to.
            return new URL(contentUrl(url.getProtocol()), url.toExternalForm()).openConnection();
        }

        /** These hosts are bundle ids and the like, which no name server should be asked about. */
        @Override
        protected InetAddress getHostAddress(URL url) {
            return null;
        }

        private Object setter() {
            InvocationHandler setUrl = (proxy, method, parts) -> {
                boolean isShort = parts.length == 6;
                setURL((URL) parts[0], (String) parts[1], (String) parts[2], (Integer) parts[3],
                        isShort ? null : (String) parts[4], isShort ? null : (String) parts[5],
                        (String) parts[isShort ? 4 : 6], isShort ? null : (String) parts[7],
                        (String) parts[parts.length - 1]);
                return null;
            };
            try {
                Class<?> setter = currentTenant().loadClass("org.osgi.service.url.URLStreamHandlerSetter");
                return Proxy.newProxyInstance(setter.getClassLoader(), new Class<?>[] {setter}, setUrl);
            } catch (ClassNotFoundException e) {
                throw new IllegalStateException(e);
            }
        }
    }

    /** The framework of the nearest bundle on the stack, else that of the thread, else null. */
    private static Tenant currentTenant() {
        for (Class<?> caller : new Stack().classes()) {
            for (Tenant tenant : TENANTS) {
                if (caller.getClassLoader() != null && tenant.hasDefined(caller.getClassLoader())) {
                    return tenant;
                }
            }
        }
        ClassLoader loader = Thread.currentThread().getContextClassLoader();
        while (loader != null && !(loader instanceof Tenant)) {
            loader = loader.getParent();
        }
        return (Tenant) loader;
    }

    private static Object currentContext() {
        Tenant tenant = currentTenant();
        return tenant == null ? null : tenant.context();
    }

    /** The highest ranked handler service, or null. */
    @SuppressWarnings("unchecked")
    private static Object serviceFor(String protocol) {
        Object context = OF_BUNDLE_CONTENT.contains(protocol) ? null : currentContext();
        String filter = "(url.handler.protocol=" + protocol + ")";
        Object[] found = context == null ? null : (Object[]) call(context, "getAllServiceReferences", HANDLER_SERVICE, filter);
        if (found == null) {
            return null;
        }
        return call(context, "getService", Collections.max(Arrays.asList(found), (a, b) -> ((Comparable<Object>) a).compareTo(b)));
    }

    /** Any URL of that protocol that the framework has made itself. */
    private static URL contentUrl(String protocol) throws MalformedURLException {
        final int installed = 2;
        Object context = currentContext();
        for (Object bundle : context == null ? new Object[0] : (Object[]) call(context, "getBundles")) {
            // Asking an unresolved bundle for a resource would resolve it.
            boolean asResource = protocol.equals("bundleresource") && (Integer) call(bundle, "getState") > installed;
            URL url = (URL) call(bundle, asResource ? "getResource" : "getEntry", "META-INF/MANIFEST.MF");
            if (url != null && url.getProtocol().equals(protocol)) {
                return url;
            }
        }
        throw new MalformedURLException("unknown protocol: " + protocol);
    }

    /** The shim is compiled without OSGi's classes. Exceptions pass through as they are. */
    @SuppressWarnings("unchecked")
    private static <E extends Throwable> Object call(Object receiver, String method, Object... arguments) throws E {
        try {
            return Reflection.call(receiver.getClass(), receiver, method, arguments);
        } catch (Throwable e) {
            throw (E) e;
        }
    }
}
