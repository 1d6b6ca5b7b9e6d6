final class Locals {
    public static int[] sink;
    public static void peek(int[] a) {}
    public static void keep(int[] a) { sink = a; }
    public static void both(int[] a, int[] b) { sink = b; }
    private static int head(int[] a) { return a[0]; } // reads lent

    static int[] beforeAndAfter() {
        int[] a = {1}; // [a]
        peek(a);
        int x = a[0]; // reads a
        keep(a);
        a[0] = x;
        x = a[0]; // reads ?
        return a;
    }

    static int[] lentThenReturned() {
        int[] a = {1}; // [lent]
        head(a);
        return a;
    }

    private static int leakThenRead(int[] a, int[] b) {
        sink = b;
        return a[0]; // reads ?
    }

    static int twiceInOneCall() {
        int[] a = {1};
        return leakThenRead(a, a);
    }

    static void escapesInLoop(int n) {
        int[] a = {1};
        while (n > 0) {
            n -= a[0]; // reads ?
            sink = a;
        }
    }

    static void madeAnewInLoop(int n) {
        while (n > 0) {
            int[] a = {1}; // [anew]
            if (n > 5) n -= a[0]; // reads anew
            sink = a;
        }
    }

    static void fromEarlierRound(int n) {
        int[] earlier = null;
        while (n > 0) {
            int[] a = {1};
            if (earlier != null) n -= earlier[0]; // reads ?
            sink = a;
            earlier = a;
        }
    }

    static int mergedThenLeaked(boolean which) {
        int[] a = {1};
        int[] merged = which ? a : null;
        sink = a;
        return merged[0]; // reads ?
    }

    static int onOneBranch(boolean which) {
        int[] a = {1}; // [branch]
        if (which) {
            sink = a;
        } else if (a[0] > 0) { // reads branch
            return 0;
        }
        return a[0]; // reads ?
    }

    static int inHandler() {
        int[] a = {1};
        try {
            keep(a);
            return 0;
        } catch (RuntimeException e) {
            return a[0]; // reads ?
        }
    }
}

final class Factories {
    public static int[] last;
    private static final int[] STORED = relayed();

    public static int[] made() { return new int[1]; } // [made]
    public static int[] relayed() { return made(); }
    public static int[] remembered() { return last = new int[1]; }
    public static int[] sometimes(boolean which) {
        if (which) return last;
        return new int[1];
    }

    static int uses() {
        int[] a = made();
        int[] b = relayed();
        b[0] = 1; // [b]
        int x = a[0] + b[0] + STORED[0]; // reads made, b made, made
        last = a;
        return x + a[0] + remembered()[0] + sometimes(true)[0]; // reads ?, ?, ?
    }
}

class Built {
    public double[][] open;
    private final int[][] rows;

    Built(int n) {
        open = new double[n][n]; // [open]
        rows = new int[n][]; // [rows]
        fill();
        open[0] = open[1]; // [swap] reads open swap
    }

    private void fill() {
        rows[0] = new int[1]; // [fill]
        rows[1] = rows[0]; // [fill] reads fill rows
    }

    int[][] rows() { return rows; }
    int later() { return rows[0].length + open[0].length; } // reads ?, ?
}

final class Spoilt {
    public static int[] sink;
    public int[] leaked, leakedLocal, given, gotten, lent, intact;

    Spoilt(int[] argument) {
        leaked = new int[1];
        sink = leaked;
        int[] local = new int[1];
        leakedLocal = local;
        sink = local;
        given = argument;
        gotten = new int[1];
        sink = gotten();
        lent = new int[1];
        borrow(0, this);
        intact = new int[1]; // [intact]
        int x = leaked[0] + leakedLocal[0] + given[0] + gotten[0] + lent[0] + intact[0]; // reads ?, ?, ?, ?, ?, intact
    }

    public int[] gotten() { return gotten; }
    private static void borrow(int unused, Spoilt other) { sink = other.lent; }
}

final class Published {
    public static Object sink;
    public final int[] table = {1};

    Published() {
        sink = this;
        int x = table[0]; // reads ?
    }
}

final class Afterwards {
    private final int[] table = {1}; // [table]

    Afterwards() { table[0] = table[0] + 1; } // [early] reads early table
    void change() { table[0] = table[0] + 1; } // [late] reads early late table
}
