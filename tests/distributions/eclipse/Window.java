package window;

import java.nio.file.*;
import java.util.*;
import org.eclipse.equinox.app.*;
import org.eclipse.swt.widgets.*;

/** Opens a window, and ends as the first of the files `restart`, `relaunch` and `fail` says. */
public class Window implements IApplication {
    public Object start(IApplicationContext context) throws Exception {
        Display display = new Display();
        Shell shell = new Shell(display);
        shell.setSize(320, 200);
        shell.open();
        String[] arguments = (String[]) context.getArguments().get(IApplicationContext.APPLICATION_ARGS);
        System.out.println("shown " + shell.isVisible() + " on " + Thread.currentThread().getName()
            + " with " + Arrays.toString(arguments) + " " + System.getProperty("greeting"));
        while (!Files.deleteIfExists(Paths.get("close"))) {
            if (!display.readAndDispatch()) Thread.sleep(10);
        }
        display.dispose();
        if (Files.deleteIfExists(Paths.get("restart"))) return EXIT_RESTART;
        if (Files.deleteIfExists(Paths.get("fail"))) throw new IllegalStateException("boom");
        if (Files.deleteIfExists(Paths.get("relaunch"))) {
            System.setProperty("eclipse.exitdata", "-second\n");
            return EXIT_RELAUNCH;
        }
        return 7;
    }

    public void stop() {}
}
