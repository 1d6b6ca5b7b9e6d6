package demo;

/** One real bug, and accesses that rest on what callers pass. */
public final class Statistics {
    private Statistics() { }

    public static int[] histogram(byte[] data) {
        int[] counts = new int[256];
        for (int i = 0; i < data.length; i++) {
            counts[data[i] & 0xff]++;
        }
        return counts;
    }

    public static int last(int[] values) {
        return values[values.length];
    }

    public static long sumOfFirst(int[] values, int count) {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            sum += values[i];
        }
        return sum;
    }

    public static int[] permuted(int[] values, int[] order) {
        int[] result = new int[order.length];
        for (int i = 0; i < order.length; i++) {
            result[i] = values[order[i]];
        }
        return result;
    }
}
