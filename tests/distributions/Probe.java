package probe;

import java.nio.file.*;
import java.util.*;
import org.osgi.framework.*;
import org.osgi.framework.dto.FrameworkDTO;
import org.osgi.framework.startlevel.*;

/** Writes what it sees to the file `answer` whenever the file `ask` appears. */
public class Probe {
    public static void watch(BundleContext context) {
        Path folder = Paths.get(System.getenv("PROBE_FOLDER"));
        Thread thread = new Thread(() -> {
            try {
                while (context.getBundle().getState() != Bundle.RESOLVED) {
                    if (Files.deleteIfExists(folder.resolve("ask"))) {
                        Files.move(Files.write(folder.resolve("draft"), look(context)), folder.resolve("answer"));
                    }
                    Thread.sleep(20);
                }
            } catch (IllegalStateException stopped) {
                // The next start brings a new thread.
            } catch (Exception e) {
                e.printStackTrace();
            }
        });
        thread.setDaemon(true);
        thread.start();
    }

    private static List<String> look(BundleContext context) {
        List<String> lines = new ArrayList<>();
        Bundle system = context.getBundle(0);
        FrameworkStartLevel levels = system.adapt(FrameworkStartLevel.class);
        lines.add("level = " + levels.getStartLevel() + " initial " + levels.getInitialBundleStartLevel());
        lines.add("directory = " + Paths.get("").toAbsolutePath());
        for (Bundle bundle : context.getBundles()) {
            BundleStartLevel level = bundle.adapt(BundleStartLevel.class);
            String name = bundle.getSymbolicName() + " " + bundle.getVersion();
            lines.add("bundle " + name + " = state " + bundle.getState() + " level " + level.getStartLevel()
                + " started " + level.isPersistentlyStarted() + " lazily " + level.isActivationPolicyUsed()
                + " at " + bundle.getLocation());
            lines.add("id " + name + " = " + bundle.getBundleId());
        }
        System.getProperties().stringPropertyNames()
            .forEach(name -> lines.add("system " + name + " = " + System.getProperty(name)));
        system.adapt(FrameworkDTO.class).properties.keySet()
            .forEach(name -> lines.add("framework " + name + " = " + context.getProperty(name)));
        lines.replaceAll(line -> line.replace('\n', ' ').replace('\r', ' '));
        return lines;
    }
}
