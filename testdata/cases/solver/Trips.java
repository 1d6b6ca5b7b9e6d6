/** What the first trip of a loop shows to the later ones, each beside a look-alike that throws. */
public final class Trips {
    public static int belowTheFirst(int[] a, int n) {
        int sum = 0;
        for (int i = n - 1; i >= 0; i--) {
            for (int j = i + 1; j < n; j++) sum += a[j]; // SAFE
            sum += a[i];
        }
        return sum;
    }

    public static int firstMaySkip(int[] a, int n) {
        int sum = 0;
        for (int i = n - 1; i >= 0; i--) {
            for (int j = i + 1; j < n; j++) sum += a[j]; // FAILS
            if (i % 2 == 0) sum += a[i];
        }
        return sum;
    }

    public static int onTheFirst(int[] a, int n) {
        int sum = 0;
        for (int i = n - 1; i >= 0; i--) {
            for (int j = i; j < n; j++) sum += a[j]; // FAILS
            sum += a[i];
        }
        return sum;
    }

    public static int afterSomeTrip(int[] a, int n) {
        if (n <= 0) return 0;
        for (int i = n - 1; i >= 0; i--) a[i] = i;
        return a[n - 1]; // SAFE
    }

    public static int afterLeavingEarly(int[] a, int n) {
        if (n <= 0) return 0;
        for (int i = n - 1; i >= 0; i--) {
            if (i == 2) break;
            a[i] = i;
        }
        return a[n - 1]; // FAILS
    }

    public static int afterCatching(int[] a, int n) {
        if (n <= 0) return 0;
        for (int i = n - 1; i >= 0; i--) {
            try { a[i] = i; } catch (RuntimeException ignored) { }
        }
        return a[n - 1]; // FAILS
    }

    /** The far access throws before the gap can overflow. */
    public static void doublingGap(int[] a, int rounds) {
        int n = a.length / 2;
        for (int round = 0, gap = 1; round < rounds; round++, gap *= 2) {
            for (int at = 0; at < n; at += 2 * gap) {
                int far = a[2 * (at + gap)];
                a[2 * at] = far; // SAFE
            }
        }
    }

    public static void doublingGapUnchecked(int[] a, int rounds) {
        int n = a.length / 2;
        for (int round = 0, gap = 1; round < rounds; round++, gap *= 3) {
            for (int at = 0; at < n; at += 2 * gap) {
                a[2 * at] = round; // FAILS
            }
        }
    }

    public static void main(String[] args) {
        attempt(() -> firstMaySkip(new int[1], 2));
        attempt(() -> onTheFirst(new int[1], 2));
        attempt(() -> afterLeavingEarly(new int[1], 3));
        attempt(() -> afterCatching(new int[1], 3));
        attempt(() -> doublingGapUnchecked(new int[4], 32));
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException expected) { }
    }
}
