/** One element, followed past stores and joins, each beside a look-alike that throws. */
public final class Cells {
    public static int pastNeighbour(int[] a, int[] b, int x) {
        a[0] = 1;
        b[1] = x;
        int at = a[0];
        return (new int[2])[at]; // SAFE if single-threaded
    }

    public static int pastAlias(int[] a, int[] b, int x) {
        a[0] = 1;
        b[0] = x;
        int at = a[0];
        return (new int[2])[at]; // FAILS
    }

    public static int pastOtherIndex(int[] a, int i, int j, int x) {
        if (i == j) return 0;
        a[i] = 1;
        a[j] = x;
        int at = a[i];
        return (new int[2])[at]; // SAFE if single-threaded
    }

    public static int pastAnyIndex(int[] a, int i, int j, int x) {
        if (i > j) return 0;
        a[i] = 1;
        a[j] = x;
        int at = a[i];
        return (new int[2])[at]; // FAILS
    }

    public static int pastWrappedIndex(int[] a, int i, int x) {
        a[i] = 1;
        a[i + Integer.MAX_VALUE + Integer.MAX_VALUE + 2] = x;
        int at = a[i];
        return (new int[2])[at]; // FAILS
    }

    public static int eitherSmall(int[] a, int[] b, int i, int j) {
        a[i] = 1;
        b[j] = 0;
        int at = a[i];
        return (new int[2])[at]; // SAFE if single-threaded
    }

    public static int narrowedOver(byte[] a, int i, int j) {
        a[i] = 1;
        a[j] = (byte) 200;
        int at = a[i];
        return (new int[256])[at]; // FAILS
    }

    public static int clamped(int[] counts, int i) {
        if (counts[i] < 0 || counts[i] > 3) counts[i] = 3;
        int at = counts[i];
        return (new int[4])[at]; // SAFE if single-threaded
    }

    public static int clampedOnOneSide(int[] counts, int i) {
        if (counts[i] > 3) counts[i] = 3;
        int at = counts[i];
        return (new int[4])[at]; // FAILS
    }

    public static int clampedThenCalled(int[] counts, int i, Runnable outside) {
        if (counts[i] < 0 || counts[i] > 3) {
            counts[i] = 3;
            outside.run();
        }
        int at = counts[i];
        return (new int[4])[at]; // FAILS
    }

    public static int changedBeforeThrow(int[] a, int i, int j) {
        a[i] = 1;
        try {
            a[j] = 5;
            a[j] = 1 / (i - j);
        } catch (ArithmeticException ignored) { }
        int at = a[i];
        return (new int[2])[at & 7]; // FAILS
    }

    public static int changedOnLaterTrip(int[] a, int n) {
        int sum = 0;
        a[1] = 1;
        for (int i = 0; i < n; i++) {
            int at = a[1];
            sum += (new int[2])[at]; // FAILS
            a[i] = 5;
        }
        return sum;
    }

    public static double swappedRows(double[][] m, int i, int j, int column) {
        if (Math.abs(m[i][column]) < Math.abs(m[j][column]) && i != j) {
            double[] held = m[i];
            m[i] = m[j];
            m[j] = held;
        }
        double[] row = m[i];
        return row[column]; // SAFE if single-threaded
    }

    public static double swappedWithUnseenRow(double[][] m, int i, int j, int column) {
        if (m[i][column] == 0 && i != j) {
            double[] held = m[i];
            m[i] = m[j];
            m[j] = held;
        }
        double[] row = m[i];
        return row[column]; // FAILS
    }

    public static void main(String[] args) {
        int[] shared = new int[2];
        attempt(() -> pastAlias(shared, shared, 2));
        attempt(() -> pastAnyIndex(shared, 1, 1, 2));
        attempt(() -> pastWrappedIndex(shared, 1, 2));
        attempt(() -> narrowedOver(new byte[1], 0, 0));
        attempt(() -> clampedOnOneSide(new int[] {-1}, 0));
        shared[0] = 9;
        attempt(() -> clampedThenCalled(shared, 0, () -> shared[0] = 4));
        attempt(() -> changedBeforeThrow(shared, 0, 0));
        attempt(() -> changedOnLaterTrip(new int[3], 3));
        attempt(() -> swappedWithUnseenRow(new double[][] {{0}, {}}, 0, 1, 0));
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException expected) { }
    }
}
