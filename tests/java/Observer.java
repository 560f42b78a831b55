package probe;

import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.RuntimeMXBean;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.Locale;
import java.util.Map;
import java.util.Scanner;
import java.util.TimeZone;
import javax.management.ObjectName;

/** Prints all that a bundle can see of its JVM, as lines of {@code saw KEY = VALUE}. */
public final class Observer {
    public static void observe() throws Exception {
        for (String name : System.getProperties().stringPropertyNames()) {
            saw("property " + name, System.getProperty(name));
        }
        for (Map.Entry<String, String> variable : System.getenv().entrySet()) {
            saw("variable " + variable.getKey(), variable.getValue());
        }
        saw("locale", Locale.getDefault() + " " + Locale.getDefault(Locale.Category.FORMAT));
        saw("charset", Charset.defaultCharset() + " prints \u00e9");
        saw("time zone", TimeZone.getDefault().getID());
        observeBeans();
        observeThreads();
        observeSignals();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> saw("hook", "ran")));
    }

    private static void observeBeans() throws Exception {
        RuntimeMXBean runtime = ManagementFactory.getRuntimeMXBean();
        for (String argument : runtime.getInputArguments()) {
            saw("argument " + argument, "given");
        }
        saw("library path", runtime.getLibraryPath());
        saw("processors", Runtime.getRuntime().availableProcessors());
        saw("largest heap", ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getMax());
        saw("compiler", ManagementFactory.getCompilationMXBean().getName());
        for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
            saw("collector " + collector.getName(), "present");
        }
        for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
            saw("pool " + pool.getName(), pool.getUsage().getMax());
        }
        for (ObjectName name : ManagementFactory.getPlatformMBeanServer().queryNames(null, null)) {
            saw("bean " + name.getCanonicalName(), "present");
        }
    }

    private static void observeThreads() {
        saw("activator's thread", describe(Thread.currentThread()));
        saw("new thread", describe(new Thread("new")));
        saw("handler of uncaught exceptions", Thread.getDefaultUncaughtExceptionHandler());
        for (Thread thread : Thread.getAllStackTraces().keySet()) {
            saw("thread " + thread.getName(), describe(thread));
        }
    }

    private static String describe(Thread thread) {
        ClassLoader loader = thread.getContextClassLoader();
        ThreadGroup group = thread.getThreadGroup();
        return thread.getName() + " " + (group == null ? null : group.getName()) + " " + thread.isDaemon()
                + " " + thread.getPriority() + " " + (loader == null ? null : loader.getClass());
    }

    private static void observeSignals() throws Exception {
        for (String line : Files.readAllLines(Paths.get("/proc/thread-self/status"))) {
            if (line.matches("Sig(Blk|Ign|Cgt):.*")) {
                saw(line.substring(0, 6), line.substring(7).trim());
            }
        }
        Process child = new ProcessBuilder("grep", "-E", "Sig(Blk|Ign)", "/proc/self/status").start();
        saw("signals of a child", new Scanner(child.getInputStream()).useDelimiter("\\A").next());
        child.waitFor();
        for (String name : "TERM INT HUP USR1 QUIT".split(" ")) {
            saw("handling " + name, handle(name));
        }
    }

    /** Installs a handler that calls the one before it. */
    private static String handle(String name) throws Exception {
        Class<?> signal = Class.forName("sun.misc.Signal", true, null);
        Class<?> handler = Class.forName("sun.misc.SignalHandler", true, null);
        Method call = handler.getMethod("handle", signal);
        Object[] former = new Object[1];
        Object own = Proxy.newProxyInstance(null, new Class<?>[] {handler}, (self, method, arguments) -> {
            saw("signal " + name, "arrived");
            return name.equals("TERM") ? call.invoke(former[0], arguments) : null;
        });
        try {
            Object instance = signal.getConstructor(String.class).newInstance(name);
            former[0] = signal.getMethod("handle", signal, handler).invoke(null, instance, own);
            return former[0].getClass().getName();
        } catch (java.lang.reflect.InvocationTargetException refused) {
            return refused.getCause().toString();
        }
    }

    private static void saw(String key, Object value) {
        System.out.println(("saw " + key + " = " + value).replace("\n", "\\n"));
    }
}
