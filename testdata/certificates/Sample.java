/** Needs each kind of proof step, and most kinds of predicate. */
public final class Sample {
    private static final int[] DIGITS = new int[10];
    private final int[] left;
    private final int[] right;
    private int[] scratch = new int[4];

    public Sample(int size) {
        left = new int[size];
        right = new int[size];
    }

    public static int search(int key, int[] a) {
        int low = 0, high = a.length - 1;
        while (low <= high) {
            int middle = (high - low) / 2 + low;
            if (a[middle] == key) return middle;
            if (a[middle] < key) low = middle + 1;
            else high = middle - 1;
        }
        return -1;
    }

    public static int pairs(int[] a) {
        if (a.length % 2 != 0) return 0;
        int sum = 0;
        for (int i = 0; i < a.length; i += 2) sum += a[i + 1];
        return sum;
    }

    public static int either(int[] a, int i) {
        if (a.length == 0) return 0;
        return a[i >= 0 && i < a.length ? i : 0];
    }

    public static int last(int[] a) {
        return a.length == 0 ? 0 : at(a, end(a));
    }

    private static int end(int[] a) {
        return a.length - 1;
    }

    private static int at(int[] a, int i) {
        return a[i];
    }

    public static int digit(int n) {
        return DIGITS[n & 7];
    }

    public void copy() {
        for (int i = 0; i < left.length; i++) right[i] = left[i];
    }

    public int regrow() {
        if (scratch.length < 8) scratch = new int[8];
        return scratch[3];
    }

    public static int unguarded(int[] a, int i) {
        return a[i];
    }

    public static int beyond(int[] a) {
        return a[a.length];
    }

    public static int never(int[] a) {
        return a.length < 0 ? a[0] : 0;
    }
}
