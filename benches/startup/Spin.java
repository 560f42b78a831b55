package spin;

import java.util.HashMap;
import java.util.Map;

/** CPU-bound work that allocates, and that gains much from the optimising compiler. */
public final class Spin {
    private static long sink;

    /** Prints the rounds per second over three seconds, after five of warming up. */
    public static void main(String[] arguments) {
        rate(5);
        System.out.println("RATE " + rate(3));
    }

    private static double rate(int seconds) {
        long began = System.nanoTime();
        long rounds = 0;
        while (System.nanoTime() - began < seconds * 1_000_000_000L) {
            sink += round();
            rounds++;
        }
        return rounds * 1e9 / (System.nanoTime() - began);
    }

    private static long round() {
        Map<Integer, StringBuilder> buckets = new HashMap<>();
        long state = sink | 1;
        for (int i = 0; i < 5000; i++) {
            state ^= state << 13;
            state ^= state >>> 7;
            state ^= state << 17;
            buckets.computeIfAbsent((int) (state & 511), key -> new StringBuilder()).append(i);
        }
        return buckets.values().stream().mapToLong(StringBuilder::length).sum() + state;
    }
}
