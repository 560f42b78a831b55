package spin;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/** CPU-bound work that allocates, and that gains much from the optimising compiler. */
public final class Spin {
    private static long sink;

    /** Warms up, then prints the rounds per second in one slice of work for each byte of input. */
    public static void main(String[] arguments) throws IOException {
        System.out.println("RATE " + rate(3000));
        while (System.in.read() >= 0) {
            System.out.println("RATE " + rate(50));
        }
    }

    private static double rate(int millis) {
        long began = System.nanoTime();
        long rounds = 0;
        while (System.nanoTime() - began < millis * 1_000_000L) {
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
