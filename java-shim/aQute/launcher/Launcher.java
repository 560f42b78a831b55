package aQute.launcher;

/** An empty stand-in: bundles written for bnd look the launcher service up by this class name. */
public final class Launcher {
}
