import java.util.function.Consumer;

/** A new matrix keeps its shape until something else can reach it. */
public final class NewArrays {
    public static int[][] shared;

    public static int[][] square() {
        return new int[2][2];
    }

    public static int[][] remembered() {
        return shared = new int[2][2];
    }

    public static int rows(int[][] m) {
        return m.length;
    }

    public static void share(int[][] m) {
        shared = m;
    }

    public static void beforeEscape(Runnable other) {
        int[][] m = new int[2][2];
        rows(m);
        other.run();
        m[0][1] = 1; // SAFE
        share(m);
        other.run();
        m[0][1] = 1; // FAILS
    }

    public static int rowsEscape(Consumer<int[]> user) {
        int[][] m = new int[2][2];
        user.accept(m[0]);
        return m[0][1]; // SAFE
    }

    public static void madeInLoop(Runnable other) {
        for (int i = 0; i < 2; i++) {
            int[][] m = new int[2][2];
            m[0][1] = i; // SAFE
            shared = m;
            other.run();
        }
    }

    public static void escapesInLoop(Runnable other) {
        int[][] m = new int[2][2];
        for (int i = 0; i < 2; i++) {
            m[0][1] = i; // FAILS
            shared = m;
            other.run();
        }
    }

    public static void fromEarlierRound(Runnable other) {
        int[][] earlier = new int[2][2];
        for (int i = 0; i < 2; i++) {
            int[][] m = new int[2][2];
            earlier[0][1] = i; // FAILS
            shared = m;
            other.run();
            earlier = m;
        }
    }

    public static int merged(boolean which, Runnable other) {
        int[][] m = new int[2][2], either = which ? m : new int[2][2];
        shared = m;
        other.run();
        return either[0][1]; // FAILS
    }

    public static int inHandler(Runnable other) {
        int[][] m = new int[2][2];
        try {
            share(m);
            other.run();
            return 0;
        } catch (IllegalStateException e) {
            return m[0][1]; // FAILS
        }
    }

    private static int shareOneReadOther(int[][] one, int[][] another, Runnable other) {
        shared = one;
        other.run();
        return another[0][1]; // FAILS
    }

    public static int passedTwice(Runnable other) {
        int[][] m = new int[2][2];
        return shareOneReadOther(m, m, other);
    }

    public static int returnedNew(Runnable other) {
        int[][] m = square();
        other.run();
        return m[0][1]; // SAFE
    }

    public static int returnedShared(Runnable other) {
        int[][] m = remembered();
        other.run();
        return m[0][1]; // FAILS
    }

    public static void main(String[] args) {
        NewArraysOutsider.run();
    }
}

final class NewArraysOutsider {
    private static void shorten() {
        if (NewArrays.shared != null) NewArrays.shared[0] = new int[0];
    }

    static void run() {
        Runnable shorten = NewArraysOutsider::shorten;
        NewArrays.rowsEscape(row -> row[1] = 9);
        NewArrays.madeInLoop(shorten);
        NewArrays.returnedNew(shorten);
        attempt(() -> NewArrays.beforeEscape(shorten));
        attempt(() -> NewArrays.escapesInLoop(shorten));
        attempt(() -> NewArrays.fromEarlierRound(shorten));
        attempt(() -> NewArrays.merged(true, shorten));
        attempt(() -> NewArrays.inHandler(() -> { shorten(); throw new IllegalStateException(); }));
        attempt(() -> NewArrays.passedTwice(shorten));
        attempt(() -> NewArrays.returnedShared(shorten));
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException expected) { return; }
        throw new AssertionError("nothing was out of bounds");
    }
}
