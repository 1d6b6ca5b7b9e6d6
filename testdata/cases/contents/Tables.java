import java.lang.invoke.MethodHandles;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Tables whose elements are indices, and the ways in which another writer gets at one. */
public class Tables {
    private static final int[] KEPT = {1, 0, 2};
    private static final int[][] NESTED = {{1, 0}, {2, 1}};
    private static final int[] WRITTEN_BY_CALLEE = {1};
    private static final int[] COPIED_INTO = {1};
    private static final int[] FILLED = {1};
    private static final int[] ECHOED = {1};
    private static final int[] BOXED = {1};
    private static final int[] VISITED = {1};
    private static final int[] SUPPLIED = {1};
    private static final int[] THROWN = {1};
    private static final int[] LOOKED_UP = {1};
    public static final int[] PUBLIC = {1};
    private static final int[][] SHALLOW = {{1}};

    public static int sum(int[] values) {
        int sum = 0;
        for (int value : values) sum += value;
        return sum;
    }

    public static int[] copyOfKept() {
        return KEPT.clone();
    }

    public static int onlyRead(int[] into) {
        System.arraycopy(KEPT, 0, into, 0, 3);
        int[] a = new int[3];
        return sum(KEPT) + a[KEPT[2]]; // SAFE
    }

    public static int copied() {
        int[] a = new int[3], copy = KEPT.clone();
        return a[copy[1]]; // SAFE
    }

    public static int nested(int i) {
        int[] a = new int[3];
        return a[NESTED[i & 1][1]]; // SAFE
    }

    public static void set(int[] values, int value) {
        if (values.length > 0) values[0] = value;
    }

    public static int writtenByCallee() {
        set(WRITTEN_BY_CALLEE, 9);
        return (new int[3])[WRITTEN_BY_CALLEE[0]]; // FAILS
    }

    public static int copiedInto(int[] from) {
        System.arraycopy(from, 0, COPIED_INTO, 0, 1);
        return (new int[3])[COPIED_INTO[0]]; // FAILS
    }

    public static int filled() {
        Arrays.fill(FILLED, 9);
        return (new int[3])[FILLED[0]]; // FAILS
    }

    public static int padded() {
        int[] ones = {1}, longer = Arrays.copyOf(ones, 2);
        return (new int[3])[longer[1] - 1]; // FAILS
    }

    public static int[] echo(int[] values) {
        return values;
    }

    public static int echoed() {
        echo(ECHOED)[0] = 9;
        return (new int[3])[ECHOED[0]]; // FAILS
    }

    public static int boxed() {
        Object[] box = {BOXED};
        ((int[]) box[0])[0] = 9;
        return (new int[3])[BOXED[0]]; // FAILS
    }

    protected void visit(int[] values) { }

    public int visited() {
        visit(VISITED);
        return (new int[3])[VISITED[0]]; // FAILS
    }

    public static int supplied(Consumer<Supplier<int[]>> user) {
        user.accept(() -> SUPPLIED);
        return (new int[3])[SUPPLIED[0]]; // FAILS
    }

    public static int captured(Consumer<Runnable> runner) {
        int[] cell = {1};
        runner.accept(() -> cell[0] = 9);
        return (new int[3])[cell[0]]; // FAILS
    }

    public static final class Carrier extends RuntimeException {
        private static final long serialVersionUID = 1;
        public final int[] values;

        Carrier(int[] values) {
            this.values = values;
        }
    }

    public static int thrown(boolean throwing) {
        if (throwing) throw new Carrier(THROWN);
        return (new int[3])[THROWN[0]]; // FAILS
    }

    public static int lookedUp() {
        try {
            ((int[]) MethodHandles.lookup().findStaticVarHandle(Tables.class, "LOOKED_UP", int[].class).get())[0] = 9;
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
        return (new int[3])[LOOKED_UP[0]]; // FAILS
    }

    public static int finalButPublic() {
        return (new int[3])[PUBLIC[0]]; // FAILS
    }

    public static int[][] shallowCopy() {
        return SHALLOW.clone();
    }

    public static int rowShared() {
        int at = SHALLOW[0][0]; // SAFE
        return (new int[3])[at]; // FAILS
    }

    public static void main(String[] args) {
        TablesOutsider.run();
    }
}

final class TablesOutsider extends Tables {
    @Override
    protected void visit(int[] values) {
        values[0] = 9;
    }

    static void run() {
        Tables.copyOfKept()[2] = 9;
        Tables.onlyRead(new int[3]);
        Tables.copied();
        Tables.nested(1);
        Tables.PUBLIC[0] = 9;
        Tables.shallowCopy()[0][0] = 9;
        try { Tables.thrown(true); } catch (Tables.Carrier carrier) { carrier.values[0] = 9; }
        attempt(() -> Tables.writtenByCallee());
        attempt(() -> Tables.copiedInto(new int[] {9}));
        attempt(() -> Tables.filled());
        attempt(() -> Tables.padded());
        attempt(() -> Tables.echoed());
        attempt(() -> Tables.boxed());
        attempt(() -> new TablesOutsider().visited());
        attempt(() -> Tables.supplied(supplier -> supplier.get()[0] = 9));
        attempt(() -> Tables.captured(Runnable::run));
        attempt(() -> Tables.thrown(false));
        attempt(() -> Tables.lookedUp());
        attempt(() -> Tables.finalButPublic());
        attempt(() -> Tables.rowShared());
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException expected) { return; }
        throw new AssertionError("nothing was out of bounds");
    }
}
