import java.util.function.Consumer;

/** Matrices in fields: for good if the field is closed, and otherwise while the object is being built. */
public final class Holders {
    public static final class Closed implements Cloneable {
        private final int[][] m = new int[2][2];

        public int[] row() {
            return m[0];
        }

        public int corner() {
            return m[0][1]; // SAFE
        }

        public Closed twin() throws CloneNotSupportedException {
            return (Closed) clone();
        }
    }

    public static final class WithGetter {
        private final int[][] m;

        public WithGetter(Runnable other) {
            m = new int[2][2];
            other.run();
            m[0][1] = 1; // SAFE
            finish();
        }

        private void finish() {
            m[1][1] = 1; // SAFE
        }

        public int[][] matrix() {
            return m;
        }

        public int corner() {
            return m[0][1]; // FAILS
        }
    }

    public static final class LeaksField {
        private final int[][] m = new int[2][2];

        public LeaksField(Consumer<int[][]> user) {
            user.accept(m);
            m[0][1] = 1; // FAILS
        }
    }

    public static final class LeaksLocal {
        private final int[][] m;

        public LeaksLocal(Consumer<int[][]> user) {
            int[][] local = new int[2][2];
            m = local;
            user.accept(local);
            m[0][1] = 1; // FAILS
        }
    }

    public static final class CallsGetter {
        private final int[][] m = new int[2][2];

        public CallsGetter(Consumer<int[][]> user) {
            user.accept(matrix());
            m[0][1] = 1; // FAILS
        }

        public int[][] matrix() {
            return m;
        }
    }

    public static final class LeaksThis {
        public final int[][] m = new int[2][2];

        public LeaksThis(Consumer<LeaksThis> user) {
            user.accept(this);
            m[0][1] = 1; // FAILS
        }
    }

    public static void main(String[] args) throws CloneNotSupportedException {
        HoldersOutsider.run();
    }
}

final class HoldersOutsider {
    static void run() throws CloneNotSupportedException {
        Holders.Closed closed = new Holders.Closed();
        closed.twin().row()[1] = 9;
        closed.corner();
        Consumer<int[][]> shorten = m -> m[0] = new int[0];
        Holders.WithGetter built = new Holders.WithGetter(() -> { });
        shorten.accept(built.matrix());
        attempt(() -> built.corner());
        attempt(() -> new Holders.LeaksField(shorten));
        attempt(() -> new Holders.LeaksLocal(shorten));
        attempt(() -> new Holders.CallsGetter(shorten));
        attempt(() -> new Holders.LeaksThis(holder -> shorten.accept(holder.m)));
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException expected) { return; }
        throw new AssertionError("nothing was out of bounds");
    }
}
