/** What the search gets from flags, paths, counters in step and null, each beside a look-alike that throws. */
public final class Search {
    private static void check(boolean holds) {
        if (!holds) throw new IllegalArgumentException();
    }

    private static void ignore(boolean holds) {
    }

    public static int flagPassed(int[] a) {
        check(a.length > 0);
        return a[0]; // SAFE
    }

    public static int flagIgnored(int[] a) {
        ignore(a.length > 0);
        return a[0]; // FAILS
    }

    private static boolean inside(int i, int n) {
        return i >= 0 && i < n;
    }

    public static int flagReturned(int[] a, int i) {
        return inside(i, a.length) ? a[i] : 0; // SAFE
    }

    public static int flagInverted(int[] a, int i) {
        return inside(i, a.length) ? 0 : a[i]; // FAILS
    }

    private static int find(int[] a, int from) {
        for (int i = from; i < a.length; i++) if (i % 3 == 2) return i;
        return -1;
    }

    public static int foundAfter(int[] a) {
        int at = find(a, 1);
        return at < 0 ? 0 : a[at - 1]; // SAFE
    }

    public static int foundAnywhere(int[] a, int from) {
        int at = find(a, from);
        return at < 0 ? 0 : a[at - 3]; // FAILS
    }

    public static int allocatedOnOnePath(int n, boolean wanted) {
        int[] a = wanted ? new int[n] : null;
        return a != null && n > 0 ? a[n - 1] : 0; // SAFE
    }

    public static int shorterOnOnePath(int n, boolean wanted) {
        int[] a = wanted ? new int[n] : new int[0];
        return a != null && n > 0 ? a[n - 1] : 0; // FAILS
    }

    public static void inStep(byte[] from, int n) {
        if (n < 0 || n > from.length / 4) return;
        for (int i = 0, at = 0; i < n; i++) {
            from[at++] = 0; // SAFE
            from[at++] = 0; // SAFE
            from[at++] = 0; // SAFE
            from[at++] = 0; // SAFE
        }
    }

    public static void outOfStep(byte[] from, int n) {
        if (n < 0 || n > from.length / 4) return;
        for (int i = 0, at = 0; i < n; i++) {
            from[at] = 0; // FAILS
            at += i == 1 ? 9 : 4;
        }
    }

    public static void whileRunning(int[] a) {
        for (int i = 0, j = 0; i < a.length; i++) {
            a[j] = i; // SAFE
            j = (i & 1) == 0 ? a.length - 1 : j / 2;
        }
    }

    public static void afterRunning(int[] a) {
        int j = 0;
        for (int i = 0; i < a.length; i++) j = (i & 1) == 0 ? a.length - 1 : j / 2;
        a[j] = 0; // FAILS
    }

    public static int startsAtTheEnd(int[] a) {
        int sum = 0;
        for (int end = a.length - 1; end > 0; end--) sum += a[0]; // SAFE
        return sum;
    }

    public static int startsPastTheEnd(int[] a) {
        int sum = 0;
        for (int end = a.length + 1; end > 0; end--) sum += a[0]; // FAILS
        return sum;
    }

    public static int flagInLoop(int[] a) {
        boolean found = false;
        int i = 0;
        while (i < a.length && !found) {
            if (a[i] == 0) found = true; // SAFE
            else i++;
        }
        return found ? a[i] : 0; // SAFE
    }

    public static int flagSetTooLate(int[] a) {
        boolean found = false;
        int i = 0;
        while (i < a.length && !found) {
            if (a[i++] == 0) found = true; // SAFE
        }
        return found ? a[i] : 0; // FAILS
    }

    public static int cube(int x, int y, int z) {
        return last(new int[x][y][z], x, y, z);
    }

    private static int last(int[][][] cube, int x, int y, int z) {
        return x > 0 && y > 0 && z > 0 ? cube[x - 1][y - 1][z - 1] : 0; // SAFE
    }

    public static int cubeWithThinPlane(int n) {
        if (n < 2) return 0;
        int[][][] cube = new int[n][n][n];
        cube[0] = new int[n][1]; // SAFE
        int[] row = cube[0][0]; // SAFE
        return row[n - 1]; // FAILS
    }

    public static int cubeWithShortRow(int n) {
        if (n < 2) return 0;
        int[][][] cube = new int[n][n][n];
        cube[0][0] = new int[1]; // SAFE
        int[] row = cube[0][0]; // SAFE
        return row[n - 1]; // FAILS
    }

    public static final class Forest {
        private final int[] parents;

        public Forest(int n) {
            parents = new int[n];
            for (int i = 0; i < n; i++) parents[i] = i; // SAFE
        }

        public int root(int x) {
            if (x < 0 || x >= parents.length) return -1;
            while (parents[x] != x) x = parents[x]; // SAFE
            return x;
        }
    }

    public static final class Chain {
        private final int[] next;

        public Chain(int n) {
            next = new int[n];
            for (int i = 0; i < n; i++) next[i] = i + 1; // SAFE
        }

        public int end(int x) {
            if (x < 0 || x >= next.length) return -1;
            while (next[x] != x) x = next[x]; // FAILS
            return x;
        }
    }

    private static int checks;

    private static void checkAndCount(int i, int n) {
        checks++;
        if (i < 0 || i >= n) throw new IllegalArgumentException();
    }

    public static int checkedByWriter(int[] a, int i) {
        checkAndCount(i, a.length);
        return a[i] + checks; // SAFE
    }

    public static final class Ring {
        private final int[] slots = new int[17];
        private int at = 4;

        public int next() {
            int value = slots[at]; // SAFE if single-threaded
            if (at == 0) at = 16;
            else at--;
            return value;
        }
    }

    public static final class LooseRing {
        private final int[] slots = new int[17];
        private int at = 0;

        public int next() {
            int value = slots[at]; // FAILS
            if (at == 0) at = 17;
            else at--;
            return value;
        }
    }

    public static void main(String[] args) {
        attempt(() -> flagIgnored(new int[0]));
        attempt(() -> flagInverted(new int[1], 1));
        attempt(() -> foundAnywhere(new int[3], 0));
        attempt(() -> shorterOnOnePath(1, false));
        attempt(() -> outOfStep(new byte[12], 3));
        attempt(() -> afterRunning(new int[0]));
        attempt(() -> startsPastTheEnd(new int[0]));
        attempt(() -> flagSetTooLate(new int[1]));
        attempt(() -> cubeWithThinPlane(2));
        attempt(() -> cubeWithShortRow(2));
        attempt(() -> new Chain(2).end(0));
        LooseRing ring = new LooseRing();
        ring.next();
        attempt(ring::next);
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException expected) { }
    }
}
