import java.util.Objects;

/** What the JDK's arithmetic guarantees, each beside a near miss that throws. */
public final class Numbers {
    public static int min(int[] a, int i) {
        return a.length > 0 && i >= 0 ? a[Math.min(i, a.length - 1)] : 0; // SAFE
    }

    public static int minOfNegative(int[] a, int i) {
        return a.length > 0 ? a[Math.min(i, a.length - 1)] : 0; // FAILS
    }

    public static int clamped(int[] a, int i) {
        return a.length > 0 ? a[Math.max(0, Math.min(i, a.length - 1))] : 0; // SAFE
    }

    public static int clampedToNothing(int[] a, int i) {
        return a[Math.max(0, Math.min(i, a.length - 1))]; // FAILS
    }

    public static int absOfSmall(int x) {
        int[] table = new int[10];
        return x > -10 && x < 10 ? table[Math.abs(x)] : 0; // SAFE
    }

    public static int absOfAny(int x) {
        int[] table = new int[10];
        int magnitude = Math.abs(x);
        return magnitude < 10 ? table[magnitude] : 0; // FAILS
    }

    public static int floorModOfNegative(int[] a, int x, int n) {
        return n <= a.length ? a[Math.floorMod(x, n)] : 0; // FAILS
    }

    public static int floorDiv(int[] a, int i) {
        return i >= 0 && i < a.length ? a[Math.floorDiv(i, 2)] : 0; // SAFE
    }

    public static int floorDivOfNegative(int[] a, int i) {
        return i >= -1 && i < a.length ? a[Math.floorDiv(i, 2)] : 0; // FAILS
    }

    public static int addExact(int[] a, int from, int count) {
        return from >= 0 && count > 0 && Math.addExact(from, count) <= a.length ? a[from] : 0; // SAFE
    }

    public static int sumWraps(int[] a, int from, int count) {
        return from >= 0 && count > 0 && Integer.sum(from, count) <= a.length ? a[from] : 0; // FAILS
    }

    public static int range(int[] a, int from, int count) {
        Objects.checkFromIndexSize(from, count, a.length);
        return count > 0 ? a[from + count - 1] : 0; // SAFE
    }

    public static int emptyRange(int[] a, int from, int count) {
        Objects.checkFromIndexSize(from, count, a.length);
        return a[from]; // FAILS
    }

    public static int swallowedCheck(int[] a, int i) {
        try {
            Objects.checkIndex(i, a.length);
        } catch (IndexOutOfBoundsException ignored) {
            i++;
        }
        return a[i]; // FAILS
    }

    public static int unsignedAtMost(int[] a, int i) {
        return Integer.compareUnsigned(i, a.length) <= 0 ? a[i] : 0; // FAILS
    }

    public static int unsignedAgainstNegative(int[] a, int i, int n) {
        return n <= a.length && Integer.compareUnsigned(i, n) < 0 ? a[i] : 0; // FAILS
    }

    public static int lowestBit(long x) {
        int[] table = new int[64];
        return x != 0 ? table[Long.numberOfTrailingZeros(x)] : 0; // SAFE
    }

    public static int bitCount(long x) {
        int[] table = new int[64];
        return table[Long.bitCount(x)]; // FAILS
    }

    public static int highestBit(int[] a, int i) {
        return i < a.length ? a[Integer.highestOneBit(i)] : 0; // FAILS
    }

    public static int signum(int x) {
        int[] table = new int[3];
        return table[Integer.signum(x) + 1]; // SAFE
    }

    public static int compareChars(char a, char b) {
        int[] table = new int[3];
        return table[Character.compare(a, b) + 1]; // FAILS
    }

    public static int unsignedByte(byte b) {
        int[] table = new int[256];
        return table[Byte.toUnsignedInt(b)]; // SAFE
    }

    public static int digit(char c) {
        int[] table = new int[16];
        int digit = Character.digit(c, 16);
        return digit >= 0 ? table[digit] : 0; // SAFE
    }

    public static int noDigit(char c) {
        int[] table = new int[16];
        return table[Character.digit(c, 16)]; // FAILS
    }

    public static int unicodeDigit(char c) {
        int[] table = new int[10];
        return Character.isDigit(c) ? table[c - '0'] : 0; // FAILS
    }

    public static int boxed(int[] a, int i) {
        Integer box = i;
        return i >= 0 && i < a.length ? a[box] : 0; // SAFE
    }

    public static int otherBox(int[] a, Integer checked, Integer used) {
        return checked >= 0 && checked < a.length ? a[used] : 0; // FAILS
    }

    public static int unstableNumber(int[] a, Number n) {
        return n.intValue() >= 0 && n.intValue() < a.length ? a[n.intValue()] : 0; // FAILS
    }

    public static int byRoundingMode(java.math.RoundingMode mode) {
        switch (mode) { // SAFE
            case UP: return 1;
            default: return 0;
        }
    }

    public static int byMonthInWeek(java.time.Month month) {
        int[] counts = new int[java.time.DayOfWeek.values().length];
        return counts[month.ordinal()]; // FAILS
    }

    public static void main(String[] args) {
        attempt(() -> byMonthInWeek(java.time.Month.AUGUST));
        attempt(() -> minOfNegative(new int[1], -1));
        attempt(() -> clampedToNothing(new int[0], 0));
        attempt(() -> absOfAny(Integer.MIN_VALUE));
        attempt(() -> floorModOfNegative(new int[3], 1, -2));
        attempt(() -> floorDivOfNegative(new int[3], -1));
        attempt(() -> sumWraps(new int[1], Integer.MAX_VALUE, 1));
        attempt(() -> emptyRange(new int[2], 2, 0));
        attempt(() -> swallowedCheck(new int[1], 1));
        attempt(() -> unsignedAtMost(new int[1], 1));
        attempt(() -> unsignedAgainstNegative(new int[1], 5, -1));
        attempt(() -> bitCount(-1));
        attempt(() -> highestBit(new int[1], -1));
        attempt(() -> compareChars('z', 'a'));
        attempt(() -> noDigit('g'));
        attempt(() -> unicodeDigit('\u0660'));
        attempt(() -> otherBox(new int[1], 0, 1));
        attempt(() -> unstableNumber(new int[3], new NumbersOutsider()));
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException expected) { return; }
        throw new AssertionError("it should have thrown");
    }
}

final class NumbersOutsider extends Number {
    private static final long serialVersionUID = 1;
    private int calls;

    @Override public int intValue() { return ++calls; }

    @Override public long longValue() { return 0; }

    @Override public float floatValue() { return 0; }

    @Override public double doubleValue() { return 0; }
}
