import java.util.Arrays;
import java.util.Objects;

/** What the JDK's strings and array methods guarantee, each beside a near miss that throws. */
public final class Sequences {
    private int[] items = new int[1];

    public static int found(String s) {
        char[] chars = s.toCharArray();
        int at = s.indexOf(',');
        return at >= 0 ? chars[at] : 0; // SAFE
    }

    public static int notFound(String s) {
        char[] chars = s.toCharArray();
        return chars[s.indexOf(',')]; // FAILS
    }

    public static int emptyPart(String s, String part) {
        char[] chars = s.toCharArray();
        int at = s.lastIndexOf(part);
        return at >= 0 ? chars[at] : 0; // FAILS
    }

    public static int foundBeforeStart(String s, String part, int from) {
        int[] seen = new int[s.length() + 1];
        int at = s.indexOf(part, from);
        return from >= 0 && at >= 0 ? seen[at - from] : 0; // FAILS
    }

    public static int substring(String s) {
        char[] pair = s.substring(1, 3).toCharArray();
        return pair[1]; // SAFE
    }

    public static int notEmpty(String s) {
        return s.isEmpty() ? 0 : s.toCharArray()[0]; // SAFE
    }

    public static int trimmed(String s) {
        return s.isEmpty() ? 0 : s.trim().toCharArray()[0]; // FAILS
    }

    public static int upperCase(String s) {
        String upper = s.toUpperCase(java.util.Locale.ROOT);
        return s.isEmpty() ? 0 : s.toCharArray()[upper.length() - 1]; // FAILS
    }

    public static String splitWithLimit(String s) {
        return s.split(",", 2)[0]; // SAFE
    }

    public static String secondField(String s) {
        return s.split(",", 2)[1]; // FAILS
    }

    public static int grownBuilder(StringBuilder text) {
        int[] marks = new int[text.length()];
        text.append('x');
        return marks.length > 0 ? marks[text.length() - 1] : 0; // FAILS
    }

    public static int surrogates(int point) {
        char[] chars = Character.toChars(point);
        int first = chars[0]; // SAFE
        return first + chars[1]; // FAILS
    }

    public static int searched(int[] a, int key) {
        int at = Arrays.binarySearch(a, key);
        return at >= 0 ? a[at] : 0; // SAFE
    }

    public static int insertionPoint(int[] a, int key) {
        int at = Arrays.binarySearch(a, key);
        return at < 0 ? a[-at - 1] : 0; // FAILS
    }

    public static int slice(int[] a, int from, int to) {
        return from < to ? Arrays.copyOfRange(a, from, to)[to - from - 1] : 0; // SAFE
    }

    public static int slicePastTheEnd(int[] a, int from, int to) {
        int[] slice = Arrays.copyOfRange(a, from, to);
        return slice.length > 0 ? a[to - 1] : 0; // FAILS
    }

    public static int copiedNothing(int[] from, int[] to, int at) {
        System.arraycopy(from, 0, to, at, 0);
        return to[at]; // FAILS
    }

    public static int padded(int[] a) {
        int[] ones = Arrays.copyOf(new int[] {1}, 2);
        return a.length > 0 ? a[ones[1] - 1] : 0; // FAILS
    }

    public static int filled(int[] a) {
        int[] indices = new int[1];
        Arrays.fill(indices, -1);
        return a.length > 0 ? a[indices[0]] : 0; // FAILS
    }

    public static int overwritten(int[] a, int[] source) {
        int[] indices = new int[1];
        System.arraycopy(source, 0, indices, 0, 1);
        return a.length > 0 ? a[indices[0]] : 0; // FAILS
    }

    public static int writtenByString(int[] a, String s) {
        char[] indices = new char[1];
        s.getChars(0, 1, indices, 0);
        return a.length > 0 ? a[indices[0]] : 0; // FAILS
    }

    public static int writtenThroughResult(int[] a) {
        int[] indices = new int[1];
        Objects.requireNonNull(indices)[0] = -1;
        return a.length > 0 ? a[indices[0]] : 0; // FAILS
    }

    public static int rowSharedWithClone(int[] a) {
        int[][] indices = new int[1][1];
        indices.clone()[0][0] = -1;
        return a.length > 0 ? a[indices[0][0]] : 0; // FAILS
    }

    public void clear() {
        items = new int[0];
    }

    public int pureCall(double x) {
        if (items.length == 0) return 0;
        int root = (int) Math.sqrt(x);
        return root + items[0]; // SAFE if single-threaded
    }

    public int callBack(Object o) {
        if (items.length == 0) return 0;
        int length = new StringBuilder().append(o).length();
        return length + items[0]; // FAILS
    }

    public static void main(String[] args) {
        attempt(() -> notFound("a"));
        attempt(() -> emptyPart("a", ""));
        attempt(() -> foundBeforeStart("a", "", 5));
        attempt(() -> trimmed(" "));
        attempt(() -> upperCase("\u00df"));
        attempt(() -> secondField("a"));
        attempt(() -> grownBuilder(new StringBuilder("a")));
        attempt(() -> surrogates('a'));
        attempt(() -> insertionPoint(new int[1], 1));
        attempt(() -> slicePastTheEnd(new int[1], 0, 2));
        attempt(() -> copiedNothing(new int[1], new int[1], 1));
        attempt(() -> padded(new int[1]));
        attempt(() -> filled(new int[1]));
        attempt(() -> overwritten(new int[1], new int[] {1}));
        attempt(() -> writtenByString(new int[1], "a"));
        attempt(() -> writtenThroughResult(new int[1]));
        attempt(() -> rowSharedWithClone(new int[1]));
        Sequences owner = new Sequences();
        attempt(() -> owner.callBack(new SequencesOutsider(owner)));
    }

    private static void attempt(Runnable call) {
        try { call.run(); } catch (ArrayIndexOutOfBoundsException expected) { return; }
        throw new AssertionError("it should have thrown");
    }
}

final class SequencesOutsider {
    private final Sequences owner;

    SequencesOutsider(Sequences owner) {
        this.owner = owner;
    }

    @Override public String toString() {
        owner.clear();
        return "";
    }
}
