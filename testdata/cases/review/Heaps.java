import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;

/** What is remembered of fields and elements across aliases, handlers, loops and call-backs. */
public final class Heaps {
    private int index;
    private int[] data = new int[1];
    private int size = 1;

    private static final class Cursor {
        private int at;
    }

    private static void moveBoth(Cursor first, Cursor second) {
        first.at = 0;
        second.at = 5;
    }

    private static void moveIfPresent(Cursor cursor) {
        if (cursor != null) cursor.at = 0;
    }

    static void sameObjectTwice(int[] one) {
        Cursor cursor = new Cursor();
        moveBoth(cursor, cursor);
        if (one.length == 1) one[cursor.at] = 1; // FAILS
    }

    static void ghostOfNull(int[] one) {
        moveIfPresent(null);
        one[1] = 1; // FAILS
    }

    private static void madeApart(Cursor first, Cursor second, int[] one) {
        first.at = 0;
        second.at = 5;
        if (one.length == 1) one[first.at] = 1; // SAFE if single-threaded
    }

    private static void madeTogether(Cursor first, Cursor second, int[] one) {
        first.at = 0;
        second.at = 5;
        if (one.length == 1) one[first.at] = 1; // FAILS
    }

    static void pairs(int[] one) {
        Cursor first = new Cursor();
        Cursor second = new Cursor();
        madeApart(first, second, one);
        madeTogether(first, one.length == 1 ? first : second, one);
    }

    static void oneSiteTwoObjects(int[] one) {
        Cursor previous = null;
        for (int round = 0; round < 2; round++) {
            Cursor cursor = new Cursor();
            cursor.at = 0;
            if (previous != null && one.length == 1) one[previous.at] = 1; // FAILS
            cursor.at = 5;
            previous = cursor;
        }
    }

    private void moveAndThrow(int divisor) {
        if (divisor == 0) {
            index = 5;
            throw new IllegalStateException();
        }
    }

    void writtenOnlyBeforeThrowing(int[] one, int divisor) {
        if (one.length != 1) return;
        index = 0;
        try {
            moveAndThrow(divisor);
            one[index] = 1; // SAFE if single-threaded
        } catch (IllegalStateException e) {
            one[index] = 1; // FAILS
        }
    }

    void backThroughHandler(int[] one) {
        if (one.length != 1) return;
        index = 0;
        while (true) {
            one[index] = 1; // FAILS
            try {
                moveAndThrow(0);
                return;
            } catch (IllegalStateException e) {
                continue;
            }
        }
    }

    void tornByDivision(int divisor) {
        data = new int[0];
        size = 0 / divisor * 0;
    }

    int last() {
        return size > 0 ? data[size - 1] : 0; // FAILS
    }

    void calledBack(int[] one) {
        List<Object> items = new ArrayList<>();
        items.add(one);
        java.util.function.Consumer<Object> move = item -> index = 5;
        index = 0;
        items.forEach(move);
        if (one.length == 1) one[index] = 1; // FAILS
    }

    static void elementAlias(int[] first, int[] second, int[] one) {
        first[0] = 0;
        second[0] = 5;
        int at = first[0];
        if (one.length == 1) one[at] = 1; // FAILS
    }

    static void equalLengthsOtherObjects(int[] first, int[] second) {
        if (first != second && first.length == second.length) first[first.length] = 1; // ALWAYS FAILS
    }

    static void capturedCell(int[] one) {
        int[] cell = {0};
        IntSupplier move = () -> cell[0] = 5;
        move.getAsInt();
        int at = cell[0];
        if (one.length == 1) one[at] = 1; // FAILS
    }

    private long wide;

    void toggle(boolean low) {
        wide = low ? -1 : 0;
    }

    /** A race may join the halves of two longs. */
    int torn(int[] two) {
        long seen = wide;
        return two.length == 2 ? two[(int) (seen >> 31) + 1] : 0; // SAFE if single-threaded
    }

    private static void attempt(Runnable action) {
        try {
            action.run();
        } catch (ArrayIndexOutOfBoundsException | ArithmeticException expected) {
            // Each action shows one failure.
        }
    }

    public static void main(String[] arguments) {
        int[] one = new int[1];
        Heaps heaps = new Heaps();
        attempt(() -> sameObjectTwice(one));
        attempt(() -> ghostOfNull(one));
        attempt(() -> pairs(one));
        attempt(() -> oneSiteTwoObjects(one));
        attempt(() -> heaps.writtenOnlyBeforeThrowing(one, arguments.length));
        attempt(() -> heaps.backThroughHandler(one));
        attempt(() -> heaps.tornByDivision(0));
        attempt(() -> heaps.last());
        attempt(() -> heaps.calledBack(one));
        attempt(() -> elementAlias(one, one, new int[1]));
        attempt(() -> equalLengthsOtherObjects(one, new int[1]));
        attempt(() -> capturedCell(one));
    }
}
