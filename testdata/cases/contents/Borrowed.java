import java.util.Arrays;
import java.util.Objects;
import java.util.function.Consumer;

/** Arrays that pass through other hands and come back unchanged, or that a new object lends out. */
public final class Borrowed {
    private static final int[] SORTED = {1, 0};
    private static final int[] CHECKED = {1, 0};
    private static final int[] INSPECTED = {1, 0};
    private static final int[] REWRITTEN = {1, 0};
    private static final int[] CAST = {1, 0};
    private static final int[] MOVED = {0, 2};

    private static void inspect(Object any) {
        if (any == null) throw new IllegalStateException();
    }

    private static void spoil(Object any) {
        ((int[]) any)[0] = 2;
    }

    public static int sorted() {
        Arrays.sort(SORTED);
        return (new int[2])[SORTED[0]]; // SAFE
    }

    public static int checked() {
        return (new int[2])[Objects.requireNonNull(CHECKED)[0]]; // SAFE
    }

    public static int inspected() {
        inspect(INSPECTED);
        return (new int[2])[INSPECTED[0]]; // SAFE
    }

    public static int rewritten() {
        Objects.requireNonNull(REWRITTEN)[0] = 2;
        return (new int[2])[REWRITTEN[0]]; // FAILS
    }

    public static int cast() {
        spoil(CAST);
        return (new int[2])[CAST[0]]; // FAILS
    }

    public static int moved() {
        Arrays.sort(MOVED);
        return (new int[2])[MOVED[1]]; // FAILS
    }

    public static class Grid {
        private final double[][] cells;

        public Grid(int n) {
            cells = new double[n][n];
        }

        public Grid(double[][] given) {
            cells = given;
        }

        public Grid(int n, Consumer<double[][]> user) {
            double[][] made = new double[n][n];
            cells = made;
            user.accept(made);
        }

        public double[][] cells() {
            return cells;
        }

        public void shorten() {
            if (cells.length > 0) cells[0] = new double[0];
        }
    }

    public static Grid identity(int n) {
        Grid grid = new Grid(n);
        double[][] cells = grid.cells();
        for (int i = 0; i < n; i++) cells[i][i] = 1; // SAFE
        return grid;
    }

    public static void usedAgain() {
        Grid grid = new Grid(1);
        double[][] cells = grid.cells();
        grid.shorten();
        cells[0][0] = 1; // FAILS
    }

    public static void handedOn(Consumer<double[][]> user) {
        double[][] cells = new Grid(1).cells();
        user.accept(cells);
        cells[0][0] = 1; // FAILS
    }

    public static void shownByConstructor(Consumer<double[][]> user) {
        new Grid(1, user).cells()[0][0] = 1; // FAILS
    }

    public static void wrapped(double[][] given) {
        if (given.length > 0) new Grid(given).cells()[0][0] = 1; // FAILS
    }

    public static final class Order {
        private final int[] places = new int[1];

        private int[] places() {
            return places;
        }

        public static Order spoilt() {
            Order order = new Order();
            order.places()[0] = 1;
            return order;
        }

        public int first() {
            return (new int[1])[places[0]]; // FAILS
        }
    }

    public static void main(String[] args) {
        BorrowedOutsider.run();
    }
}

final class BorrowedOutsider {
    static void run() {
        Borrowed.sorted();
        Borrowed.checked();
        Borrowed.inspected();
        Borrowed.identity(2);
        Consumer<double[][]> shorten = cells -> cells[0] = new double[0];
        attempt(Borrowed::rewritten);
        attempt(Borrowed::cast);
        attempt(Borrowed::moved);
        attempt(Borrowed::usedAgain);
        attempt(() -> Borrowed.handedOn(shorten));
        attempt(() -> Borrowed.shownByConstructor(shorten));
        attempt(() -> Borrowed.wrapped(new double[1][0]));
        attempt(() -> Borrowed.Order.spoilt().first());
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException expected) { return; }
        throw new AssertionError("nothing was out of bounds");
    }
}
