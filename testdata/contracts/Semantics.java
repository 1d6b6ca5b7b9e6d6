import java.util.Arrays;
import java.util.function.BooleanSupplier;

/**
 * With semantics.contracts, `jbound vc` must verify each method whose name starts with `right`, and none whose
 * name starts with `wrong`. `main` breaks the contract of each of those on the JVM, and prints its name.
 */
public class Semantics {
    int size;
    int[] data = new int[4];
    static final int[] SHARED = new int[1];

    public static void rightApart(int[] a, int[] b) { a[0] = 1; b[0] = 2; }
    public static void wrongAlias(int[] a, int[] b) { a[0] = 1; b[0] = 2; }
    public static void rightOtherKind(int[] a, long[] b) { a[0] = 1; b[0] = 2; }

    public static void rightLoopFrame(int[] a, int[] b) { for (int i = 0; i < b.length; i++) b[i] = 7; }
    public static void wrongLoopFrame(int[] a, int[] b) { for (int i = 0; i < b.length; i++) b[i] = 7; }
    public static void wrongLoopRows(int[] a, int[][] m) { for (int[] row : m) Arrays.fill(row, 7); }

    public static int[] rightFresh(int[] a) { int[] b = new int[2]; b[0] = 5; return b; }
    public static int[] wrongFreshInLoop(int n) {
        int[] first = null, last = null;
        for (int i = 0; i < n; i++) { first = last; last = new int[1]; if (first != null) first[0] = 3; }
        return first;
    }
    public static int[][] rightRows(int n) { int[][] m = new int[n][]; for (int i = 0; i < n; i++) m[i] = new int[i]; return m; }
    public static int[][] rightMatrix(int n) { return new int[n][3]; }

    public static int rightNoOverflow(int x) { return x + 1; }
    public static int wrongOverflow(int x) { return x + 1; }
    public static int rightMiddle(int low, int high) { return (low + high) >>> 1; }
    public static int wrongMiddle(int low, int high) { return (low + high) / 2; }
    public static void wrongNarrow(byte[] a, int x) { a[0] = (byte) x; }
    public static int rightSwitch(int key) { switch (key) { case 1: case 2: return 10; case 7: return 20; default: return 30; } }
    public static boolean rightFlag(long x, boolean strict) { return strict ? x > 0 : x >= 0; }
    public static int rightLibrary(String s, int n) { return Math.min(s.length(), n); }
    public static int wrongFloating(double x) { return x < 0 || x >= 0 ? 1 : 0; }

    public static int wrongHandler(int d) { int x = 1; try { d = 5 / d; } catch (ArithmeticException e) { x = 2; } return x; }
    public static void wrongHandlerHeap(int[] a, int d) { a[0] = 0; try { a[0] = 1; a[0] = 0 / d; } catch (ArithmeticException e) { } }
    public static int rightHandler(int d) { try { return 0 / d; } catch (ArithmeticException e) { return 0; } }

    public static void wrongUnknownCode(int[] a, Runnable other) { a[0] = 1; other.run(); }
    public static void rightQuietCallee(int[] a) { a[0] = 1; rightSwitch(3); }
    public static void rightLibraryFrame(int[] a, int[] b) { a[0] = 1; Arrays.fill(b, 2); }
    public static void wrongLibraryFrame(int[] a, int[] b) { a[0] = 1; Arrays.fill(b, 2); }
    public static int rightUsesCallee(int x) { return rightNoOverflow(x); }
    public static int wrongUsesUnproved(int x) { return wrongOverflow(x); }
    public static int wrongUsesThatInTurn(int x) { return wrongUsesUnproved(x); }
    public static int wrongBreaksRequires(int x) { return rightNoOverflow(x); }
    public static int rightRecursive(int n) { return n <= 0 ? 0 : rightRecursive(n - 1) + 1; }
    public int rightOverridable() { return 1; }
    public int wrongOverridden() { return rightOverridable(); }

    static final class Late {
        static { SHARED[0] = -1; }
        static int rightFirst(int[] a) { return a[0]; }
    }
    public static int wrongInitialiser(int[] a) { a[0] = 1; return Late.rightFirst(a); }

    public static int wrongInvariant(int n) { int s = 1; for (int i = 0; i < n; i++) s *= 1; return s; }
    public static int rightTwoCounters(int n) { int j = 0; for (int i = 0; i < n; i++) j += 2; return j; }
    public static void rightNested(int[][] m, int n) {
        for (int i = 0; i < n; i++) { int[] row = m[i]; for (int j = 0; j < n; j++) row[j] = j; }
    }

    public void rightPush(int x) { data[size++] = x; }
    public static void wrongFieldAlias(Semantics p, Semantics q) { p.size = 1; q.size = 2; }
    static final class Box { int value; Box(int value) { this.value = value; } }
    public static int rightConstructed(Box other) { return new Box(4).value + other.value; }
    public static int wrongConstructed() { return new Box(4).value; }

    public static int rightThrows(int[] a, int i) { return a[i]; }
    public static int wrongNull(int[] a) { return a.length; }
    public static int wrongDivision(int d) { return 1 / d; }
    public static int[] wrongSize(int n) { return new int[n]; }
    public static String wrongCast(Object o) { return (String) o; }
    public static void wrongStore(Object[] a, Object o) { a[0] = o; }
    public static int rightCalleeThrows(int[] a) { return rightThrows(a, 0); }
    public static int wrongCalleeThrows(int[] a) { return rightThrows(a, 0); }
    public static void wrongStateAtThrow(int[] a) { a[0] = 1; throw new IllegalStateException(); }

    private static void broken(String name, BooleanSupplier holds) {
        if (!holds.getAsBoolean()) System.out.println(name);
    }

    private static boolean returns(Runnable code) {
        try { code.run(); return true; } catch (RuntimeException e) { return false; }
    }

    public static void main(String[] arguments) {
        int[] a = new int[1];
        final int max = Integer.MAX_VALUE;
        broken("wrongAlias", () -> { wrongAlias(a, a); return a[0] == 1; });
        broken("wrongLoopFrame", () -> { a[0] = 0; wrongLoopFrame(a, a); return a[0] == 0; });
        broken("wrongLoopRows", () -> { a[0] = 0; wrongLoopRows(a, new int[][] {a}); return a[0] == 0; });
        broken("wrongFreshInLoop", () -> wrongFreshInLoop(2)[0] == 0);
        broken("wrongOverflow", () -> wrongOverflow(max) > max - 1);
        broken("wrongMiddle", () -> wrongMiddle(max, max) == max);
        broken("wrongNarrow", () -> { byte[] b = {0}; wrongNarrow(b, 200); return b[0] == 200; });
        broken("wrongFloating", () -> wrongFloating(Double.NaN) == 1);
        broken("wrongHandler", () -> wrongHandler(0) == 1);
        broken("wrongHandlerHeap", () -> { wrongHandlerHeap(a, 0); return a[0] == 0; });
        broken("wrongUnknownCode", () -> { wrongUnknownCode(a, () -> a[0] = 2); return a[0] == 1; });
        broken("wrongLibraryFrame", () -> { wrongLibraryFrame(a, a); return a[0] == 1; });
        broken("wrongUsesUnproved", () -> wrongUsesUnproved(max) > 0);
        broken("wrongUsesThatInTurn", () -> wrongUsesThatInTurn(max) > 0);
        broken("wrongBreaksRequires", () -> wrongBreaksRequires(max) > 0);
        broken("wrongOverridden", () -> new Semantics() { public int rightOverridable() { return 2; } }.wrongOverridden() == 1);
        broken("wrongInitialiser", () -> wrongInitialiser(SHARED) > 0);
        broken("wrongInvariant", () -> wrongInvariant(3) == 0);
        broken("wrongFieldAlias", () -> { Semantics p = new Semantics(); wrongFieldAlias(p, p); return p.size == 1; });
        broken("wrongConstructed", () -> wrongConstructed() == 0);
        broken("wrongNull", () -> returns(() -> wrongNull(null)));
        broken("wrongDivision", () -> returns(() -> wrongDivision(0)));
        broken("wrongSize", () -> returns(() -> wrongSize(-1)));
        broken("wrongCast", () -> returns(() -> wrongCast(1)));
        broken("wrongStore", () -> returns(() -> wrongStore(new String[1], 1)));
        broken("wrongCalleeThrows", () -> returns(() -> wrongCalleeThrows(new int[0])));
        broken("wrongStateAtThrow", () -> { a[0] = 0; return returns(() -> wrongStateAtThrow(a)) || a[0] == 0; });
    }
}
