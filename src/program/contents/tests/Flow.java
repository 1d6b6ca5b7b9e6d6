import java.io.ObjectInputStream;
import java.io.Serializable;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;

final class Tables {
    private static final int[] PLAIN = {1}; // [plain]
    private static final int[][] NESTED = { // [nested]
        {1},
    };
    private static final int[] LENT = {1}; // [lent]
    private static final int[] RETURNED = {1};
    private static final int[] ECHOED = {1};
    private static final int[] BOXED = {1};
    private static final int[] SORTED = {1}; // [unsorted]
    public static final int[] PUBLIC = {1};
    private static final int[] NAMED = {1};

    public static int first(int[] a) { return a[0]; } // reads ?
    public static void set(int[] a) { a[0] = 2; } // [set]
    public static int[] echo(int[] a) { return a; }
    public static int[] returned() { return RETURNED; }
    public static String name() { return "NAMED"; }

    public static int[] copies(int[] into) {
        System.arraycopy(PLAIN, 0, into, 0, 1); // reads plain
        int[] copy = PLAIN.clone(); // [clone] reads plain
        copy[0] = 3; // [change]
        Arrays.fill(copy, 4); // [fill]
        System.arraycopy(into, 0, copy, 0, 1); // [copy] reads ?
        int x = copy[0]; // reads change clone copy fill
        return Arrays.copyOf(PLAIN, x); // reads plain
    }

    public static int uses(Object[] box) {
        set(LENT);
        echo(ECHOED);
        box[0] = BOXED;
        Arrays.sort(SORTED); // [sort]
        int x = first(PLAIN) + PLAIN[0]; // reads plain
        x += NESTED[0][0]; // reads nested, nested
        x += LENT[0]; // reads lent set
        x += SORTED[0]; // reads sort unsorted
        return x + RETURNED[0] + ECHOED[0] + BOXED[0] + PUBLIC[0] + NAMED[0]; // reads ?, ?, ?, ?, ?
    }
}

final class Rows {
    private final int[][] intact = new int[2][2]; // [intact]
    private final int[][] lending = new int[2][2]; // [lending]
    private final int[][] cloned = new int[2][2]; // [cloned]
    private final int[][] adopting = new int[2][]; // [adopting]
    private final int[][] viewed = new int[2][2];
    private final int[][][] cube = new int[2][2][2]; // [cube]
    private final Object[][] covariant;
    private final int[][][] hidden = new int[2][2][2]; // [hidden]

    Rows() { covariant = hidden; }
    int[] row() { return lending[0]; }
    int[][] copy() { return cloned.clone(); }
    Object peek() { return covariant[0]; }
    void adopt(int[] row) { adopting[0] = row; } // [adopt]
    void view() { replace(viewed); }
    private static void replace(Object[] rows) { rows[0] = new int[0]; }
    private static int corner(int[][] m) { return m[0][0]; } // reads intact, intact.rows

    int uses() {
        int x = corner(intact);
        x += lending[0][0]; // reads lending, ?
        x += cloned[0][0]; // reads cloned, ?
        x += adopting[0][0]; // reads adopt adopting, ?
        x += viewed[0][0]; // reads ?, ?
        x += hidden[0][0][0]; // reads hidden, ?, ?
        return x + cube[0][0][0]; // reads cube, cube.rows, cube.rows.rows
    }

    static int alias() {
        int[][] m = new int[2][2]; // [m]
        Object[] alias = m;
        alias[1] = new int[1]; // [alias]
        return m[1].length; // reads alias m
    }

    static int either(boolean which) {
        int[] a = {1}; // [a]
        int[] b = {2}; // [b]
        int x = (which ? a : b)[0]; // reads a b
        return x + a[0]; // reads a
    }

    static int throughOpenCall() {
        int[] row = {1};
        int[][] m = {row}; // [outer]
        give(m, null);
        return m[0][0] + row[0]; // reads outer, ?, ?
    }

    public static void give(int[][] from, int[][] to) { to[0] = from[0]; }
}

final class Lambdas {
    private static final int[] SUPPLIED = {1};
    private static final int[] OWN = {1}; // [own]

    static int captured(Consumer<Runnable> runner) {
        int[] cell = {1}; // [cell]
        runner.accept(() -> cell[0] = 2); // [lambda]
        return cell[0]; // reads cell lambda
    }

    static IntSupplier reader() {
        int[] cell = {1}; // [kept]
        return () -> cell[0]; // reads kept
    }

    static int serialisable(Consumer<Runnable> runner) {
        int[] cell = {1};
        runner.accept((Runnable & Serializable) () -> cell[0]++);
        return cell[0]; // reads ?
    }

    static Supplier<int[]> supplier() { return () -> SUPPLIED; }
    static int supplied() { return SUPPLIED[0]; } // reads ?
    static ToIntFunction<int[]> function() { return a -> head(a); }
    static int direct() { return head(OWN) + OWN[0]; } // reads own
    private static int head(int[] a) { return a[0]; } // reads ?
}

class Overridable {
    private static final int[] TABLE = {1};
    void visit(int[] a) {}
    int use() { visit(TABLE); return TABLE[0]; } // reads ?
}

final class Native {
    private final int[] table = {1};
    native void change();
    int use() { return table[0]; } // reads ?
}

final class Streamed implements Serializable {
    private final int[] table = {1};
    private final transient int[] cache = {1}; // [cache]
    private void readObject(ObjectInputStream in) throws Exception { in.defaultReadObject(); }
    int use() { return table[0] + cache[0]; } // reads ?, cache
}

final class Nest {
    private static final int[] TABLE = {1};
    static int use() { return TABLE[0]; } // reads ?
    static final class Outsider {}
}
