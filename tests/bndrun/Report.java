package probe;

import java.io.File;
import java.util.Arrays;
import java.util.TreeSet;
import java.util.concurrent.CountDownLatch;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.startlevel.BundleStartLevel;
import org.osgi.framework.startlevel.FrameworkStartLevel;

/** Prints what a launcher has set up, in lines that two launchers can be compared by. */
final class Report {
    static int print(BundleContext context) throws Exception {
        FrameworkStartLevel levels = context.getBundle(0).adapt(FrameworkStartLevel.class);
        awaitExpectedLevel(levels);
        line("levels", levels.getStartLevel(), levels.getInitialBundleStartLevel());
        for (Bundle bundle : new TreeSet<>(Arrays.asList(context.getBundles()))) {
            int level = bundle.adapt(BundleStartLevel.class).getStartLevel();
            line(bundle.getBundleId(), bundle.getSymbolicName(), bundle.getVersion(),
                "level", level, "state", bundle.getState());
        }
        for (String key : new TreeSet<>(System.getProperties().stringPropertyNames())) {
            if (key.startsWith("t.")) {
                line(key + "=" + context.getProperty(key) + "|" + System.getProperty(key));
            }
        }
        ServiceReference<?> launcher =
            context.getServiceReferences("java.lang.Object", "(launcher.arguments=*)")[0];
        String[] arguments = (String[]) launcher.getProperty("launcher.arguments");
        line(Arrays.toString(arguments), System.getenv("T_ENV"));
        line(new File("").getAbsolutePath());
        return 0;
    }

    /** bnd calls the main thread's service while the level is still rising. */
    private static void awaitExpectedLevel(FrameworkStartLevel levels) throws Exception {
        while (levels.getStartLevel() < Integer.getInteger("expected.level")) {
            Thread.sleep(5);
        }
        CountDownLatch settled = new CountDownLatch(1);
        levels.setStartLevel(levels.getStartLevel(), event -> settled.countDown());
        settled.await();
    }

    private static void line(Object... words) {
        StringBuilder line = new StringBuilder("report");
        for (Object word : words) {
            line.append(' ').append(word);
        }
        System.out.println(line);
    }
}
